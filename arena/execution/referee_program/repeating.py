"""The command that plays one of a referee program's games again."""

from pathlib import Path

import msgspec

from arena.sources.commands import RefereeCommand, join_command
from protocol.records import GameRecord

RECIPE_KEY = "referee_call"


class RefereeCall(msgspec.Struct):
    """A match keeps this in its recipe, which spectators are not shown. It is never run."""

    words: list[str]
    directory: str
    folder: str
    """Where the referee works."""
    bots: list[str]

    def command(self, game: GameRecord) -> str:
        bots = [self.bots[entrant] for entrant in game.seats]
        words = RefereeCommand(self.words, self.directory).fill(game.deal["seed"], bots)
        move = f"{join_command(['cd', self.folder])} && " * (Path(self.folder) != Path.cwd())
        return move + join_command(words)
