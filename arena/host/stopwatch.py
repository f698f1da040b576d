"""The arena's time: it stands still while the arena itself is behind."""

import asyncio
import threading
import time
from collections.abc import Callable
from contextlib import suppress

COARSE, FINE = 0.1, 0.002
JITTER = 0.001
"""Timers are only so exact."""
FROZEN = 0.5
"""If no thread runs for so long, the machine may have slept, and the bots with it."""


class Stopwatch:
    """Measures the event loop's lag by how late a steady tick comes, and leaves it out.

    A thread gives the tick, since on Windows an idle loop's own timers come up to 16 ms late.
    The loop gets at most one in each of its passes.
    """

    def __init__(self, on_tick: Callable[[], None]) -> None:
        self._on_tick = on_tick
        self._lag = self._frozen = 0.0
        self._clocks = 0
        self._loop = asyncio.get_running_loop()
        self._closed = self._is_ticking = False
        self._has_clocks = threading.Event()
        self._due = time.perf_counter() + COARSE + JITTER
        threading.Thread(target=self._keep_ticking, daemon=True).start()

    def now(self) -> float:
        """Return seconds since an arbitrary start."""
        now = time.perf_counter()
        return (now if now < self._due else self._due) - self._lag

    def lag(self) -> float:
        """Return the seconds left out up to the last tick, in which bots could still think."""
        return self._lag - self._frozen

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
            awake, frozen = time.perf_counter(), 0.0
            while not self._closed:
                if self._has_clocks.wait(COARSE):
                    time.sleep(FINE)
                before, awake = awake, time.perf_counter()
                frozen += awake - before if awake - before > FROZEN else 0.0
                if not self._is_ticking:
                    self._is_ticking = True
                    self._loop.call_soon_threadsafe(self._tick, frozen)

    def _tick(self, frozen: float) -> None:
        self._is_ticking, self._frozen = False, frozen
        if not self._closed:
            self._restart()
            self._on_tick()

    def _restart(self) -> None:
        now = time.perf_counter()
        self._lag += max(0.0, now - self._due)
        self._due = now + (FINE if self._clocks else COARSE) + JITTER
