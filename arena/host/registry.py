"""The runs that are live at this arena, in front of the store that holds them all."""

import asyncio
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import ParamSpec, TypeVar

from arena.store.database import Store
from protocol.errors import ArenaError
from protocol.messages import SERVED, Detail
from protocol.records import Json, MatchSpec, Run

P = ParamSpec("P")
T = TypeVar("T")
RECENT = 20


class RunRegistry:
    """All use of the store goes through one thread, so a slow disk never holds up a game."""

    def __init__(self, store: Store, *, served: bool) -> None:
        self._mark = {SERVED: True} if served else {}
        self.store = store
        self.live: dict[int, Run] = {}
        self.recent: deque[Run] = deque(maxlen=RECENT)
        self._thread = ThreadPoolExecutor(1, "store")

    async def call(self, method: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        """Run one of the store's methods."""
        return await asyncio.wrap_future(self._thread.submit(method, *args, **kwargs))

    async def begin(self, run: Run, match: MatchSpec | None, recipe: Json) -> None:
        """Store a new run, and give it its id."""
        run.id = await self.call(self.store.create, run, match, recipe and recipe | self._mark)
        self.live[run.id] = run

    async def resume(self, run_id: int, match: MatchSpec | None, recipe: Json) -> Detail:
        """Take over a stored run. A match, or a recipe that is not empty, replaces its own."""
        detail = await self.call(self.store.claim, run_id, match, recipe and recipe | self._mark)
        self.live[run_id] = detail.run
        for earlier in [run for run in self.recent if run.id == run_id]:
            self.recent.remove(earlier)
        return detail

    async def end(self, run: Run) -> None:
        """Take a run off the live list. One that is still running has been abandoned."""
        if run.id not in self.live:
            return
        if run.status == "running":
            run.status = "stopped"
            with suppress(ArenaError):  # Once released, it reads as stopped anyway.
                await self.call(self.store.save, run)
        self.store.release(run.id)
        self.recent.append(self.live.pop(run.id))

    async def delete(self, run_ids: list[int]) -> list[Run]:
        """Remove runs from the store, and from what spectators are shown."""
        deleted = await self.call(self.store.delete, run_ids)
        kept = [run for run in self.recent if run.id not in run_ids and run.parent not in run_ids]
        self.recent = deque(kept, RECENT)
        return deleted

    async def close(self) -> None:
        await self.call(self.store.close)
        self._thread.shutdown()
