"""What a match stores beside its plan, so that it can be resumed and repeated."""

import msgspec

from arena.conditions.sandbox_limits import as_flags
from arena.runs.recipes import Recipe
from arena.runs.repeat import command_line, game_text, match_flags, stop_flags
from protocol.records import MatchSpec


class MatchRecipe(Recipe, kw_only=True, omit_defaults=True):
    bots: list[str] = []
    """As the user gave them. A match that a program scheduled has none."""
    isolate: bool = False
    game: str = ""
    """As the user typed it. A class was not typed, and the first release did not keep this."""

    def command(self, match: MatchSpec, games: int | None) -> str:
        """Return the command less its seed. It is made from the plan, which may be extended."""
        flags = {"games": games, "isolate": self.isolate} | stop_flags(match.stop)
        flags |= match_flags(msgspec.structs.replace(match, seed=None)) | as_flags(self.sandbox)
        return command_line(["match", self.game or game_text(match.game), *self.bots], flags)
