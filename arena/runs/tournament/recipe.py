"""What a tournament stores beside its standings, so that it can be resumed."""

from msgspec import Struct, convert

from arena.runs.recipes import Recipe
from protocol.messages import Detail
from protocol.records import Adjudication, Clock, Json, LuckTerms, Pairing

FORMAT = 1
GAME_CLASS = "class:"
"""Stands among the stored flags for a game that was given as a class."""


class Terms(Struct):
    """What cannot change within one tournament, by the file's words for it."""

    game: str
    """A hash of the game with its options."""
    format: str
    seats: int
    pairing: Pairing
    games: int
    """In sets."""
    luck_adjust: bool
    clock: Clock | None
    adjudication: Adjudication | None = None

    def changes(self, other: "Terms") -> list[str]:
        return [key for key in self.__struct_fields__ if getattr(self, key) != getattr(other, key)]


class TournamentRecipe(Recipe, kw_only=True):
    format: int
    file: str
    terms: Terms
    seed: str
    isolate: bool | None
    timeout: float | None
    """The flags that it began with. Those of its latest sitting are in its state."""
    luck_terms: LuckTerms = "board"
    """All its matches take out the same luck, so that their scores can be compared."""
    flags: Json = {}
    """Those that stand for keys of a file, as they were typed."""
    typed_in: str = ""
    """The folder in which the paths in those flags start."""


class Withdrawal(Struct):
    round: int
    reason: str


class TournamentState(Struct):
    """The flags of the latest sitting, and who has been withdrawn."""

    isolate: bool | None
    timeout: float | None
    added: list[str] = []
    """The names of the bots that a program added to those of the file."""
    withdrawn: dict[str, Withdrawal] = {}
    """By the version of the bot."""
    flags: Json = {}
    typed_in: str = ""


def state_of(detail: Detail) -> TournamentState:
    """A tournament that was never saved has only its recipe, which holds the same flags."""
    return convert(detail.state or detail.recipe, TournamentState)


class MatchupRecipe(Recipe, kw_only=True, omit_defaults=True):
    """The recipe of one of a tournament's matches."""

    versions: dict[str, str] = {}
    """What tells its bots, by name, in this and any later version of the file."""
