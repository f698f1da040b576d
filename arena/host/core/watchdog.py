"""Timing a connection's oldest open turn. The others may only be waiting behind it."""

from typing import Literal

from arena.host.core.pending import PendingTurn
from arena.host.limits import Limits

Finding = Literal["slow", "late", "hung"]


class Watchdog:
    """Tells when a bot is slow enough to mention, too late for a turn, or beyond hope."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._since = 0.0
        self._mentioned = False
        self.overdue = False
        """Whether the bot may still be busy with a turn that it lost. No other is then timed."""

    def restart(self, now: float) -> None:
        """Note that another turn has become the oldest."""
        self._since = now

    def charged(self, now: float) -> float:
        """Return the seconds that count against the oldest turn."""
        return 0.0 if self.overdue else now - self._since

    def check(self, oldest: PendingTurn, now: float) -> Finding | None:
        """Return what is wrong, if anything. A connection is found slow only once."""
        waited = now - self._since
        if self.overdue:
            return "hung" if waited >= self._limits.silence_seconds else None
        if waited >= oldest.patience:
            self.overdue, self._since = True, now
            return "late"
        untimed = oldest.turn.time_left is None
        if waited > self._limits.notice_seconds and untimed and not self._mentioned:
            self._mentioned = True
            return "slow"
        return None
