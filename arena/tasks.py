"""Running jobs at once. Unlike a ``TaskGroup``, these raise a job's error as it is, ungrouped."""

import asyncio
from collections.abc import AsyncIterator, Coroutine
from contextlib import asynccontextmanager
from typing import Any, TypeVar

T = TypeVar("T")
Job = Coroutine[Any, Any, T] | asyncio.Task[T]


@asynccontextmanager
async def running(*jobs: Job[T]) -> AsyncIterator[list[asyncio.Task[T]]]:
    """Run jobs while the block lasts, and then cancel them and wait until they have ended."""
    tasks = [asyncio.ensure_future(job) for job in jobs]
    try:
        yield tasks
    finally:
        for task in tasks:
            if not task.cancelling():  # A second cancellation would cut its cleaning up short.
                task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


async def together(*jobs: Job[T]) -> list[T]:
    """Return every job's result. If one fails, or the caller is cancelled, the others are ended."""
    async with running(*jobs) as tasks:
        return await asyncio.gather(*tasks)


async def first_to_end(*jobs: Job[T]) -> T:
    """Return or raise as the first job to end does, and end the others."""
    async with running(*jobs) as tasks:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        return done.pop().result()
