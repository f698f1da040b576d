"""The class that a bot written in Python extends."""

from abc import ABC
from collections.abc import Mapping, Sequence
from typing import Any

from protocol.params import Param
from protocol.turns import Choice, Event, Turn


class Bot(ABC):  # noqa: B024
    """A bot, which defines ``act`` or ``act_many``. One instance serves many games at once.

    The constructor's keyword arguments are the bot's options, as in ``bot.py:depth=3``, and are
    converted to their annotated types. It may take its time: no clock runs until it returns.
    """

    params: Mapping[str, Param] = {}
    """What can be tuned. The values in force arrive with each turn."""
    games: Sequence[str] = ()
    """The games that it can play. Empty means any."""
    batch: int = 512
    """How many unanswered turns it takes at once."""
    tables: int | None = None
    """How many games it plays at once, if that must be limited."""
    stateless: bool = False
    """Whether it keeps nothing from one turn that could change another. This is believed only of
    an installed bot, which then shares its processes, and needs no isolation."""
    max_workers: int | None = None
    """The most processes that are worth running, unless ``--workers`` says otherwise."""
    instant: bool = False
    """Whether it answers faster than it can be asked, so that one worker is enough."""
    learns: bool = False
    """Whether its earlier games change how it plays. It then has one process for each leg of a
    set, which plays one game at a time unless ``tables`` says otherwise."""

    def act(self, turn: Turn) -> Choice:
        """Return one of ``turn.legal``, or probabilities to draw one with ``turn.rng``."""
        return self.act_many([turn])[0]

    def act_many(self, turns: list[Turn]) -> Sequence[Choice]:
        """Return what ``act`` would for each turn, in order. Each has its own ``params``."""
        return [self.act(turn) for turn in turns]

    def prepare(self, game: str, options: dict[str, Any]) -> None:  # noqa: B027
        """Get ready for a game off the clock, or refuse it with ArenaError.

        This is called before connecting, if the game is known by then.
        """

    def observe(self, event: Event) -> None:  # noqa: B027
        """Override this to be told, in order, of every start, move and result."""


def acting_method(kind: type[Bot]) -> str | None:
    """Return which of ``act_many`` and ``act`` a class, or its nearest base, defines."""
    bases = (vars(base) for base in kind.__mro__ if base is not Bot)
    return next((name for own in bases for name in ("act_many", "act") if name in own), None)
