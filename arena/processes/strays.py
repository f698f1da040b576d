"""Ending, soon after each game, the processes that have left its referee's process group."""

import asyncio
import itertools
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil

MARK = "ARENA_GAME"
SWEEP_SECONDS = 0.25
"""Listing the processes costs too much to do after every game, if games are quick."""


class Strays:
    """Finds them by a mark in their environment, which names their game."""

    def __init__(self) -> None:
        self._prefix, self._numbers = secrets.token_hex(8), itertools.count()
        self._playing: set[str] = set()
        self._others = set(psutil.pids())
        """The processes that are known to be no game's, and need not be read again."""
        self._timer: asyncio.TimerHandle | None = None

    @contextmanager
    def marking(self) -> Iterator[dict[str, str]]:
        """Yield the variables for one game's referee. Whatever still has them afterwards ends."""
        self._playing.add(mark := f"{self._prefix}-{next(self._numbers)}")
        try:
            yield {MARK: mark}
        finally:
            self._playing.remove(mark)
            if not self._timer:
                self._timer = asyncio.get_running_loop().call_later(SWEEP_SECONDS, self._sweep)

    def _sweep(self) -> None:
        pids, self._timer = set(psutil.pids()), None
        self._others &= pids
        for pid in pids - self._others:
            with suppress(psutil.Error, OSError):
                environment = (process := psutil.Process(pid)).environ()
                if (mark := environment.get(MARK, "")).startswith(self._prefix):
                    if mark not in self._playing:
                        process.kill()
                elif environment:  # A process that is just starting shows none yet.
                    self._others.add(pid)
