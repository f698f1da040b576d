"""What the writers of games share."""

from abc import ABC, abstractmethod
from typing import TextIO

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
