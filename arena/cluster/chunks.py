"""What passes between a command and a cluster's workers."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from protocol.records import MatchSpec, SetRecord, Trial


class Chunk(Struct):
    """Some consecutive sets of a match, as a match of their own."""

    session: str
    """The command that it comes from, whose bots a worker keeps warm."""
    match: MatchSpec
    setup: bytes
    """Whatever a worker needs to start the match's bots."""


class ChunkResult(Struct):
    sets: list[SetRecord]
    seconds: float = 0.0
    """In play, without the time that bots took to start."""
    error: str | None = None
    culprit: int | None = None


class ChunkPlayer(NamedTuple):
    """How chunks are played. The last two functions are sent to the workers, and run there."""

    setup: Callable[[MatchSpec], bytes]
    play: Callable[[bytes], bytes]
    """Takes a Chunk, and returns its ChunkResult."""
    release: Callable[[str], None]
    """Ends the bots of a session."""


def cut(match: MatchSpec, first: int, count: int) -> MatchSpec:
    """Return a match that plays just these sets of another, numbering them from 0."""
    numbered = ((index, deal) for index, trial in enumerate(match.trials) for deal in trial.deals)
    groups = itertools.groupby(itertools.islice(numbered, first, first + count), lambda x: x[0])
    trials = [Trial([deal for _, deal in group], match.trials[i].params) for i, group in groups]
    return replace(match, sets=count, first_deal=match.first_deal + first, trials=trials, stop=None)
