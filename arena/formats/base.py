"""What every export format does."""

from abc import ABC, abstractmethod
from typing import TextIO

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
