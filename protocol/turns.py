"""What a bot is asked and told, and what it answers."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from random import Random
from typing import Annotated, Any

from msgspec import Meta, Struct

from protocol.params import Params

View = dict[str, Any]
"""All that one seat may know of a game. Its keys belong to the game."""
Ranges = dict[str, Annotated[list[int], Meta(min_length=2, max_length=2)]]
"""The least and the most, for each legal action that takes an amount."""
RESIGNED = "resigned"
"""As an answer's error, it forfeits the game on purpose, and so never ends the match."""
CRASHED = "crashed"
"""How the detail of a forfeit by a crash begins."""


class Turn(Struct, dict=True, omit_defaults=True):
    """One decision, with everything needed to make it."""

    id: int
    game: str
    table: int
    """Tells apart the games that a connection plays at once."""
    seat: int
    view: View
    legal: Sequence[str]
    params: Params
    seed: int
    """Below 2⁵³. The same throughout a game, and for whoever holds this hand in other legs."""
    decision: int
    """How many turns this seat has already had in this game."""
    time_left: float | None = None
    """Seconds before this turn is lost on time, or none without a time control."""
    increment: float | None = None
    """Seconds added after each turn. None if unused time does not carry over."""
    options: dict[str, Any] | None = None
    """The game's options, if any were set."""
    clocks: list[float] | None = None
    """Every seat's seconds left, if unused time carries over."""
    moves_to_go: int | None = None
    """This seat's turns, with this one, until it gets its base time anew, if it ever does."""
    ranges: Ranges = {}
    """For the legal actions that take an amount, as in ``raise 250``. A bare one is the least."""
    increments: list[float] | None = None
    """Every seat's increment, if they differ."""
    leg_name: str | None = None
    """Such as "set 3, leg 2", for a bridge's transcript."""

    @cached_property
    def rng(self) -> Random:
        """Random numbers that depend only on the seed and the decision's number."""
        return Random(self.decision << 53 | self.seed)

    @cached_property
    def info(self) -> dict[str, Any]:
        """What the bot puts here, such as depth or score, is shown to spectators."""
        return {}


Choice = str | Mapping[str, float]
"""An action, or the probabilities of some."""
Decide = Callable[[Turn], Choice]


class Answer(Struct, omit_defaults=True, gc=False):
    """A bot's action for the turn with the same id."""

    id: int
    action: str = ""
    info: dict[str, Any] | None = None
    """A note for spectators, kept with the game."""
    policy: dict[str, float] | None = None
    """The probabilities that the action was drawn with, if the bot states them. A match that
    takes out all luck draws again from them, and plays what it draws."""
    error: str | None = None
    """Why the bot has no action. It forfeits the game."""
    warnings: list[str] | None = None
    """What makes its results mean less, as words to follow its name: "ignores nodes"."""


class Event(Struct, omit_defaults=True):
    """A seat's view at the start of a game and after each move, for bots that opt in."""

    game: str
    table: int
    seat: int
    view: View
    payoffs: list[float] | None = None
    """Every seat's payoff, once the game is over."""
    match: int = 0
    """For a bot that learns: tells apart the matches that a connection plays."""
    entrants: list[int] = []
    """For a bot that learns: who is in each seat, by numbers that last for the match."""
    leg_name: str | None = None
    """As in a turn."""
