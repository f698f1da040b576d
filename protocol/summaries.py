"""Reading a run's summary as the type that its kind has."""

from typing import TypeVar, overload

import msgspec

from protocol.records import MatchSummary, Run
from protocol.tournaments import TournamentSummary
from protocol.tuning import TuningSummary

Summary = MatchSummary | TournamentSummary | TuningSummary
S = TypeVar("S", bound=Summary)
TYPES: dict[str, type[Summary]] = {
    "match": MatchSummary,
    "tournament": TournamentSummary,
    "tuning": TuningSummary,
}


@overload
def summary_of(run: Run) -> Summary | None: ...
@overload
def summary_of(run: Run, expected: type[S]) -> S | None: ...
def summary_of(run: Run, expected: type[S] | None = None) -> Summary | S | None:
    """Return a run's summary, or None if it has none yet or is not of the expected type.

    Any scheduler may write a summary, so one that does not fit its kind also gives None.
    """
    kind = TYPES.get(run.kind)
    if kind is None or expected not in (None, kind):
        return None
    try:
        return msgspec.convert(run.summary, kind)
    except msgspec.ValidationError:
        return None
