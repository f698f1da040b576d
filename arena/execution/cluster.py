"""A Dask cluster, as a place to play chunks. Dask plays a chunk again if its worker dies."""

import asyncio
import math
import secrets
import time
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from typing import Any

from arena.execution.chunks import Helpers
from arena.extras import missing_extra
from protocol.errors import ArenaError

CONNECT_SECONDS = 10.0
WORKER_SECONDS = 300.0
"""How long a match waits on a cluster without workers. A batch queue may be slow to give some."""


class ClusterHelpers(Helpers):
    flag = "--cluster"
    place = "on the cluster, "

    def __init__(self, dask: Any, play: Callable[[bytes], bytes]) -> None:
        super().__init__()
        self._dask, self._play = dask, play
        self._threads, self._counted = 0, -math.inf

    async def count(self) -> int:
        began = time.monotonic()
        while time.monotonic() - self._counted > 1:
            try:
                counts = await asyncio.wait_for(self._dask.nthreads(), 6 * CONNECT_SECONDS)
            except Exception as error:
                raise ArenaError(f"lost the Dask scheduler: {str(error) or 'no answer'}") from None
            if counts:
                self._threads, self._counted = sum(counts.values()), time.monotonic()
            elif time.monotonic() - began > WORKER_SECONDS:
                raise ArenaError(f"the cluster has had no workers for {WORKER_SECONDS:g} s.")
            else:
                await asyncio.sleep(0.5)
        return self._threads

    async def run(self, chunk: bytes) -> bytes:
        future = self._dask.submit(self._play, chunk, key=f"arena-{secrets.token_hex(8)}")
        try:
            return bytes(await future)
        except Exception as error:
            raise ArenaError(
                f"the cluster failed with {type(error).__name__}: {error}\n"
                "Every worker and the scheduler need this version of duplicate-arena."
            ) from None
        finally:
            future.release()


@asynccontextmanager
async def cluster_helpers(
    address: str, play: Callable[[bytes], bytes], release: Callable[[str], None]
) -> AsyncIterator[ClusterHelpers]:
    """Connect to a scheduler. Its workers ``play`` chunks, and at the end ``release`` a session."""
    try:
        import distributed
    except ImportError:
        raise missing_extra("--cluster", "cluster") from None
    async with AsyncExitStack() as stack:
        try:
            dask = distributed.Client(
                address, asynchronous=True, timeout=CONNECT_SECONDS, set_as_default=False
            )
            stack.push_async_callback(dask.close)
            await dask
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise ArenaError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        workers = ClusterHelpers(dask, play)
        try:
            yield workers
        finally:
            with suppress(Exception):  # Workers also end idle bots by themselves.
                await asyncio.wait_for(dask.run(release, workers.session, on_error="ignore"), 1)
