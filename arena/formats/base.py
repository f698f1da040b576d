"""What a format of games is: a writer, and for most a reader."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TextIO

from arena.formats.collector import FileGames, GameCollector
from protocol.errors import ArenaError
from protocol.records import MatchSummary, Run, SetRecord
from protocol.summaries import summary_of


class Writer(ABC):
    """Writes one match's sets as they come. The constructor refuses a game that does not fit."""

    joins_matches = False
    """Whether one file can hold the matches of a tournament, one after another."""

    def __init__(self, run: Run, file: TextIO) -> None:
        if (summary := summary_of(run, MatchSummary)) is None:
            raise ArenaError(f"run {run.id} has no result of a match.")
        self.run, self.summary, self.file = run, summary, file
        self.names = [bot.name for bot in summary.bots]

    @abstractmethod
    def write(self, record: SetRecord) -> None:
        """Write the games of one set."""

    def finish(self) -> None:  # noqa: B027
        """Write whatever follows the last set."""


@dataclass(frozen=True)
class Reader:
    """How a format is recognised and read."""

    title: str
    """What messages call such a file, as in "a PHH file"."""
    first_line: re.Pattern[str]
    """Matches the start of the first line that is neither blank nor a comment."""
    read: Callable[[str, GameCollector], None] | None = None
    """Hands each game of a file's text to the collector."""
    stream: Callable[[Iterable[tuple[int, str]], GameCollector], FileGames] | None = None
    """In its place, takes a file's numbered lines only as its games are wanted."""


@dataclass(frozen=True)
class Format:
    """A format's module defines one of these, and ``registry`` gives it a name."""

    writer: type[Writer]
    reader: Reader | None = None
