"""A tuning run's result, in words."""

from arena.formats.paramfile import flatten
from arena.reports.blocks import (
    Grid,
    Report,
    RunFacts,
    decimals,
    plus_minus,
    seed_clause,
    warning_lines,
)
from arena.reports.names import short_names
from arena.stats.intervals import interval_of, reach
from arena.stats.moments import Z95
from protocol.tuning import Effect, TuningSummary

ROWS = 20
POOL_NAMES = {"self": "itself", "start": "its start"}


def tuning_headline(summary: TuningSummary) -> str:
    """Return the gain, or the progress, in a few words."""
    if (gain := summary.gain) is None:
        return _so_far(summary)
    return f"gain {plus_minus(gain.mean, reach(gain.mean, interval_of(gain)))} {summary.unit}"


def progress_of(summary: TuningSummary) -> tuple[int, int, str]:
    """Return the games played and planned in the present phase, and a note for the progress bar."""
    if summary.phase != "tuning":
        return summary.test_games, summary.test_budget, "testing on fresh deals"
    note = f"iteration {summary.iterations}"
    if summary.curve:
        latest = summary.curve[-1]
        note = f"gain about {_interval(latest.mean, latest.stderr)} {summary.unit}"
    return summary.games, summary.budget, note


def tuning_report(run: RunFacts, summary: TuningSummary) -> Report:
    """Return the report of a run, finished or not."""
    short = short_names([summary.bot, *summary.opponents]) | POOL_NAMES
    heading = (
        f"Tuning run {run.id}: {short[summary.bot]} in {summary.game} against "
        f"{', '.join(short[each] for each in summary.opponents)}, by {summary.optimizer}. "
        f"{summary.games:,} games in {summary.iterations:,} iterations, "
        f"{summary.seconds:.1f} s{seed_clause(run)}"
    )
    notes = _notes(run, summary)
    if (hidden := len(summary.names) - ROWS) > 0:
        notes.insert(0, f"{hidden:,} more are not shown. --out and --json have them all.")
    return [[heading], _parameters(summary), notes]


def _so_far(summary: TuningSummary) -> str:
    done, total, _ = progress_of(summary)
    return f"{done:,} of {total:,} {'games' if summary.phase == 'tuning' else 'test games'}"


def _interval(mean: float, stderr: float) -> str:
    return plus_minus(mean, Z95 * stderr or None)


def _parameters(summary: TuningSummary) -> Grid:
    """Return them all, or else those that mattered and then those that moved furthest."""
    values = dict(flatten(summary.params))
    effects = {effect.name: effect for effect in summary.effects}
    rows = list(zip(summary.names, summary.start, summary.low, summary.high))

    def rank(row: tuple[str, float, float, float]) -> tuple[float, float]:
        name, start, low, high = row
        effect = effects.get(name)
        worth = abs(effect.mean) if effect and effect.mattered else 0.0
        return -worth, -abs(values[name] - start) / (high - low)

    shown = rows if len(rows) <= ROWS else sorted(rows, key=rank)[:ROWS]
    headers = ["parameter", "start", "tuned", "range"]
    table = [
        [name, f"{start:.6g}", f"{values[name]:.6g}", f"{low:g} to {high:g}"]
        for name, start, low, high in shown
    ]
    if any(row[0] in effects for row in table):
        headers.append(f"worth, {summary.unit}")
        for row in table:
            effect = effects.get(row[0])
            row.append(_interval(effect.mean, effect.stderr) if effect else "")
    return Grid(headers, table, "lrrrr")


def _mattered(effects: list[Effect]) -> str:
    clear = [f"{e.name} ({e.mean:+.{decimals(e.stderr)}f})" for e in effects if e.mattered]
    if not clear:
        return "No one parameter's change stands out from the noise."
    return f"Changes that mattered: {', '.join(clear[:ROWS])}{', ...' * (len(clear) > ROWS)}."


def _at_bounds(summary: TuningSummary) -> list[str]:
    values = dict(flatten(summary.params))
    mattered = {effect.name for effect in summary.effects if effect.mattered}
    return [
        name
        for name, low, high in zip(summary.names, summary.low, summary.high)
        if name in mattered and min(values[name] - low, high - values[name]) < (high - low) / 100
    ]


def _notes(run: RunFacts, summary: TuningSummary) -> list[str]:
    notes = warning_lines(summary.warnings)
    if summary.forfeits:
        notes.append(f"Warning: {summary.forfeits:,} games were forfeited, and counted as lost.")
    if summary.kept is not None:
        notes.append(
            f"These are the values after {summary.kept:,} games, which clearly beat the last ones."
        )
    if summary.effects:
        notes.append(_mattered(summary.effects))
    if edge := _at_bounds(summary):
        notes.append(f"At the end of the range, so a wider one may gain more: {', '.join(edge)}.")
    if run.status == "failed":
        notes.append(f"It failed: {run.error}")
    if summary.gain is not None:
        notes.append(summary.verdict)
    elif run.status == "running":
        notes.append(f"Still running: {_so_far(summary)} so far.")
    else:
        notes.append(f"These values are untested. `arena resume {run.id}` finishes the run.")
    return notes
