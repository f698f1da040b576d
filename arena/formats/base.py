"""What every export format does."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import TextIO

from arena.games.poker.rules import Poker
from arena.plugins import make_game
from protocol.errors import ArenaError
from protocol.records import GameSpec, Run, SetRecord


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


def poker_rules(name: str, title: str, held: Collection[str], other: str) -> Poker:
    """Return a game's rules, if a poker format holds it. ``other`` says what holds the rest."""
    if name not in held or not isinstance(game := make_game(GameSpec(name)), Poker):
        raise ArenaError(
            f"{title} holds {', '.join(held)}, not {name}. "
            f"Use --format {other}, or jsonl for any game."
        )
    return game
