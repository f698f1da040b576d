"""What passes between a command and its helpers."""

import itertools
import secrets
from abc import ABC, abstractmethod

from msgspec import Struct
from msgspec.structs import replace

from protocol.counted import CountedSets
from protocol.records import MatchSpec, Trial


class Chunk(Struct):
    """Some consecutive sets of a match, as a match of their own."""

    session: str
    """The command that it comes from, whose bots a helper keeps warm."""
    match: MatchSpec
    first: int
    """The number that its first set has in the whole match."""
    setup: bytes
    """Whatever a helper needs to start the match's bots."""


class ChunkResult(Struct):
    sets: list[CountedSets]
    seconds: float = 0.0
    """In play, without the time that bots took to start."""
    error: str | None = None
    culprit: int | None = None
    faults: dict[str, str] = {}
    """The first of each kind that the helper has seen."""
    transcript: bytes = b""
    """Its new lines, unless it can write them to the file."""


class Helpers(ABC):
    """Where one command's chunks are played."""

    flag: str
    """The option that asks for them."""
    is_cluster = False

    def __init__(self) -> None:
        self.session = secrets.token_hex(8)

    def expect(self, match: MatchSpec) -> None:  # noqa: B027
        """Learn of a match before any of its chunks."""

    @abstractmethod
    async def count(self) -> int:
        """Return how many chunks can be played at once."""

    @abstractmethod
    async def run(self, chunk: bytes) -> bytes:
        """Play a Chunk, and return its ChunkResult."""

    @abstractmethod
    async def aclose(self) -> None:
        """End the command's bots, and let go of the helpers."""


def cut(match: MatchSpec, first: int, count: int) -> MatchSpec:
    """Return a match that plays just these sets of another, numbering them from 0."""
    numbered = ((index, deal) for index, trial in enumerate(match.trials) for deal in trial.deals)
    groups = itertools.groupby(itertools.islice(numbered, first, first + count), lambda x: x[0])
    trials = [Trial([deal for _, deal in group], match.trials[i].params) for i, group in groups]
    part = replace(match, sets=count, trials=trials, stop=None)
    return replace(part, first_deal=match.first_deal + first, first_set=match.first_set + first)
