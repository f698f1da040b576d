"""What the interface reads of runs' summaries. Any scheduler may write one, so none is trusted."""

from typing import Annotated, TypeVar

import msgspec
from msgspec import Struct

from arena.mirror import match_summary, point_of
from arena.stats.moments import margin
from protocol.records import MatchSummary, Run
from protocol.tournaments import TournamentSummary as Tournament
from tui.drawing.words import estimate, half_width

S = TypeVar("S")


class Gain(Struct):
    mean: float
    stderr: float
    games: int = 0
    sets: Annotated[int, msgspec.Meta(ge=2, le=2**53)] | None = None


class Effect(Struct):
    name: str
    mattered: bool


class Tuning(Struct):
    """Part of what the tuner publishes, which this package may not import."""

    optimizer: str
    unit: str
    phase: str
    budget: int
    games: int
    iterations: int
    names: list[str]
    low: list[float]
    high: list[float]
    start: list[float]
    params: dict[str, float | list[float]]
    curve: list[Gain] = []
    gain: Gain | None = None
    verdict: str = ""
    effects: list[Effect] = []
    warnings: list[str] = []
    test_games: int = 0
    test_budget: int = 0

    def __post_init__(self) -> None:
        if not len(self.names) == len(self.low) == len(self.high) == len(self.start):
            raise ValueError("the parameters' lists differ in length")


class Step(Struct):
    games: int
    values: list[float]
    step: list[float]
    width: list[float]


def read(value: object, kind: type[S]) -> S | None:
    """Return JSON as the given type, if it fits."""
    try:
        return msgspec.convert(value, kind)
    except msgspec.ValidationError:
        return None


def summary_of(run: Run) -> MatchSummary | Tuning | Tournament | None:
    if run.kind == "tuning":
        return read(run.summary, Tuning)
    if run.kind == "tournament":
        return read(run.summary, Tournament)
    return match_summary(run)


def progress(run: Run) -> float:
    """Return the share that has been played of a run, or of a tuning run's final test."""
    match summary_of(run):
        case _ if run.status == "finished":
            return 1.0
        case (
            MatchSummary(sets=done, planned_sets=total)
            | Tuning(phase="testing", test_games=done, test_budget=total)
            | Tuning(games=done, budget=total)
        ):
            return done / max(total, 1)
        case Tournament(matches=matches, planned_matches=total):
            return len(matches) / max(total, 1)
    return 0.0


def headline(run: Run) -> str:
    """Return a run's result so far in a few words."""
    match summary := summary_of(run):
        case _ if run.status == "failed":
            return "failed"
        case MatchSummary(sets=sets) if sets:
            point = point_of(summary)
            half, is_score = half_width(point.stderrs[0], sets), "elo" in (summary.test or {})
            return estimate(point.means[0], half, signed=not is_score)
        case Tuning() if gain := summary.gain or next(reversed(summary.curve), None):
            return estimate(gain.mean, margin(gain.stderr, gain.sets))
        case Tournament(standings=[first, *_], matches=[_, *_]):
            return f"1st {first.name}"
    return ""


def verdict(run: Run) -> str:
    """Return a sentence on how a run stands."""
    match summary := summary_of(run):
        case _ if run.error:
            return f"Failed: {run.error}"
        case MatchSummary():
            return summary.verdict
        case Tuning(phase="testing") if run.status == "running":
            return "Testing the tuned parameters against the start, on fresh deals."
        case Tuning():
            return summary.verdict or " ".join(summary.warnings)
        case Tournament():
            return " ".join(summary.notes)
    return ""
