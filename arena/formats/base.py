"""What a format of games is: a writer, and for most a reader."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TextIO

from arena.formats.collector import GameCollector
from protocol.records import Run, SetRecord


class Writer(ABC):
    """Writes one match's sets as they come. The constructor refuses a game that does not fit."""

    def __init__(self, run: Run, file: TextIO) -> None:
        self.run = run
        self.file = file
        self.names: list[str] = [bot["name"] for bot in run.summary["bots"]]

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
    read: Callable[[str, GameCollector], None]
    """Hands each game of a file's text to the collector."""


@dataclass(frozen=True)
class Format:
    """A format's module defines one of these, and ``registry`` gives it a name."""

    writer: type[Writer]
    reader: Reader | None = None
