"""Timing a connection's oldest open turn. The others may only be waiting behind it."""

from collections import deque
from collections.abc import Callable
from typing import Literal

from arena.host.core.pending import PendingTurn
from arena.host.limits import Limits

Finding = Literal["slow", "late", "hung"]
SENDING, READING = 3, 4
"""Within so many ticks, a turn has left the arena, and an answer that has come is read."""


class Watchdog:
    """Tells when a bot is slow enough to mention, too late for a turn, or beyond hope.

    The time that it is told leaves out the arena's lag. A bot on a clock thinks on meanwhile, so it
    is charged that too, except while its turn or its answer may have been waiting in the arena.
    """

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self.lag: Callable[[], float] = lambda: 0.0
        self._since = self._first_lag = self._added = 0.0
        self._ticks = 0
        self._lags: deque[float] = deque(maxlen=READING)
        self._mentioned = False
        self.overdue = False
        """Whether the bot may still be busy with a turn that it lost. No other is then timed."""

    def restart(self, now: float) -> None:
        """Note that another turn has become the oldest."""
        self._since, self._ticks, self._added = now, 0, 0.0

    def charged(self, now: float) -> float:
        """Return the seconds that count against the oldest turn."""
        return 0.0 if self.overdue else now - self._since + self._added

    def check(self, oldest: PendingTurn, now: float) -> Finding | None:
        """Return what is wrong, if anything. A connection is found slow only once."""
        if self.overdue:
            return "hung" if now - self._since >= self._limits.silence_seconds else None
        if not (untimed := oldest.turn.time_left is None):
            self._add_lag()
        if (waited := self.charged(now)) >= oldest.patience:
            self.overdue, self._since = True, now
            return "late"
        if waited > self._limits.notice_seconds and untimed and not self._mentioned:
            self._mentioned = True
            return "slow"
        return None

    def _add_lag(self) -> None:
        self._ticks += 1
        self._lags.append(self.lag())
        if self._ticks == SENDING:
            self._first_lag = self._lags[-1]
        elif self._ticks >= SENDING + READING:
            self._added = max(0.0, min(self._lags) - self._first_lag)
