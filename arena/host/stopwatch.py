"""The time that bots are charged: it stands still while the arena itself is behind."""

import asyncio
import threading
import time
from collections.abc import Callable
from contextlib import suppress

COARSE, FINE = 0.1, 0.002
JITTER = 0.001
"""Timers are only so exact."""


class Stopwatch:
    """Measures the event loop's lag by how late a steady tick comes, and leaves it out.

    A thread gives the tick, since on Windows an idle loop's own timers come up to 16 ms late.
    """

    def __init__(self, on_tick: Callable[[], None]) -> None:
        self._on_tick = on_tick
        self._lag = 0.0
        self._clocks = 0
        self._loop = asyncio.get_running_loop()
        self._closed = False
        self._has_clocks = threading.Event()
        self._due = time.perf_counter() + COARSE + JITTER
        threading.Thread(target=self._keep_ticking, daemon=True).start()

    def now(self) -> float:
        """Return seconds since an arbitrary start."""
        now = time.perf_counter()
        return (now if now < self._due else self._due) - self._lag

    def count_clocks(self, change: int) -> None:
        """Note that matches with a time control begin or end. They need a finer tick."""
        self._clocks += change
        if self._clocks:
            self._has_clocks.set()
        else:
            self._has_clocks.clear()
        self._restart()

    def close(self) -> None:
        self._closed = True

    def _keep_ticking(self) -> None:
        with suppress(RuntimeError):  # The loop has closed.
            while not self._closed:
                if self._has_clocks.wait(COARSE):
                    time.sleep(FINE)
                self._loop.call_soon_threadsafe(self._tick)

    def _tick(self) -> None:
        if not self._closed:
            self._restart()
            self._on_tick()

    def _restart(self) -> None:
        now = time.perf_counter()
        self._lag += max(0.0, now - self._due)
        self._due = now + (FINE if self._clocks else COARSE) + JITTER
