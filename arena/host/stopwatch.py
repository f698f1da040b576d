"""The time that bots are charged: it stands still while the arena itself is behind."""

import asyncio
import time
from collections.abc import Callable

COARSE, FINE = 0.1, 0.002
JITTER = 0.001
"""The event loop's timers are only so exact."""


class Stopwatch:
    """Measures the event loop's lag by how late a steady tick comes, and leaves it out."""

    def __init__(self, on_tick: Callable[[], None]) -> None:
        self._on_tick = on_tick
        self._lag = 0.0
        self._clocks = 0
        self._arm()

    def now(self) -> float:
        """Return seconds since an arbitrary start."""
        now = time.perf_counter()
        return (now if now < self._due else self._due) - self._lag

    def count_clocks(self, change: int) -> None:
        """Note that matches with a time control begin or end. They need a finer tick."""
        self._clocks += change
        if change:
            self._timer.cancel()
            self._restart()

    def close(self) -> None:
        self._timer.cancel()

    def _tick(self) -> None:
        self._restart()
        self._on_tick()

    def _restart(self) -> None:
        self._lag += max(0.0, time.perf_counter() - self._due)
        self._arm()

    def _arm(self) -> None:
        interval = FINE if self._clocks else COARSE
        self._due = time.perf_counter() + interval + JITTER
        self._timer = asyncio.get_running_loop().call_later(interval, self._tick)
