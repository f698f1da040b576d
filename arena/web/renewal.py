"""Sharing what is costly to make, and making it anew only as often as can be afforded."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Hashable
from typing import Generic, TypeVar

T = TypeVar("T")
FRESH_SECONDS = 0.5
KEPT_SECONDS = 30.0
SHARE = 0.025
"""Of the time, for keeping what is open up to date."""


class Budget:
    """After work that nobody was waiting for, there is a rest in proportion."""

    def __init__(self) -> None:
        self._free_at = 0.0

    @property
    def is_spent(self) -> bool:
        return time.monotonic() < self._free_at

    def spend(self, seconds: float) -> None:
        self._free_at = max(self._free_at, time.monotonic()) + seconds / SHARE


class Shared(Generic[T]):
    """Values that are made once for all who ask at about the same time. So are their errors."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, tuple[float, asyncio.Future[T]]] = {}

    async def get(self, key: Hashable, make: Callable[[], Awaitable[T]], age: float) -> T:
        """Return a value that is at most so many seconds old."""
        now = time.monotonic()
        if key not in self._kept or now - self._kept[key][0] >= age:
            self._kept = {k: x for k, x in self._kept.items() if now - x[0] < KEPT_SECONDS}
            self._kept[key] = now, asyncio.ensure_future(make())
        return await asyncio.shield(self._kept[key][1])

    def clear(self) -> None:
        self._kept.clear()
