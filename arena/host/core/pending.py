"""A turn that waits for its answer, whether from a game or from a probe."""

import itertools
from abc import ABC, abstractmethod

from protocol.records import ForfeitReason
from protocol.turns import Answer, Turn

next_id = itertools.count(1).__next__
"""Numbers turns and games."""


class PendingTurn(ABC):
    """What a connection needs to know of whoever asked."""

    __slots__ = ("alone", "losses", "patience", "turn", "wanted")
    turn: Turn
    patience: float
    """Seconds that the bot has for it."""
    alone: bool
    """Whether it must be the only open turn: it is on a clock, or may have crashed the bot."""
    losses: int
    """How many connections were lost with this turn alone open."""
    wanted: bool
    """Whether anyone still needs the answer."""

    @abstractmethod
    def submit(self) -> None:
        """Go to any of the bot's connections, or wait until it has one."""

    @abstractmethod
    def answered(self, answer: Answer, seconds: float) -> None:
        """Take the answer. The time is exact only for a turn that was alone."""

    @abstractmethod
    def failed(self, reason: ForfeitReason, detail: str) -> None:
        """Learn that no answer will come."""
