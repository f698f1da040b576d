"""What a Dask worker runs. Its arenas live on an event loop of their own, between its tasks."""

import asyncio
import threading
from functools import cache

from arena.execution.helper import Helper

IDLE_SECONDS = 60.0
"""After this long without a chunk, a command is taken to have died, and its bots are ended."""
_starting = threading.Lock()


def play_chunk(chunk: bytes) -> bytes:
    """Play a Chunk, and return its ChunkResult."""
    loop, helper = _running()
    return asyncio.run_coroutine_threadsafe(helper.play(chunk), loop).result()


def release(session: str) -> None:
    """End a command's bots on this worker."""
    if _start.cache_info().currsize:
        loop, helper = _running()
        loop.call_soon_threadsafe(helper.release, session)


def _running() -> tuple[asyncio.AbstractEventLoop, Helper]:
    with _starting:
        return _start()


@cache
def _start() -> tuple[asyncio.AbstractEventLoop, Helper]:
    from distributed import get_worker

    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, name="arena", daemon=True).start()
    return loop, Helper(get_worker().state.nthreads, idle_seconds=IDLE_SECONDS)
