"""What a tuning run tells its progress bar."""

from arena.reports.tuning import games_of_phase, with_margin
from protocol.tuning import TuningSummary


def progress_of(summary: TuningSummary) -> tuple[int, int, str]:
    """Return the games played and planned in the present phase, and a note."""
    note = f"iteration {summary.iterations}"
    if summary.phase != "tuning":
        note = "testing on fresh deals"
    elif summary.curve:
        latest = summary.curve[-1]
        note = f"gain about {with_margin(latest.mean, latest.stderr)} {summary.unit}"
    return *games_of_phase(summary), note
