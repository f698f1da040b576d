"""A Dask cluster, as a place to play chunks. Dask plays a chunk again if its worker dies."""

import asyncio
import math
import secrets
import time
from contextlib import AsyncExitStack, suppress
from typing import Any

from arena.execution import dask_task
from arena.execution.chunks import Helpers
from arena.extras import missing_extra
from protocol.errors import ArenaError

CONNECT_SECONDS = 10.0
WORKER_SECONDS = 300.0
"""How long a match waits on a cluster without workers. A batch queue may be slow to give some."""


class ClusterHelpers(Helpers):
    flag = "--cluster"
    is_cluster = True

    def __init__(self, dask: Any) -> None:
        super().__init__()
        self._dask = dask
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
        future = self._dask.submit(dask_task.play_chunk, chunk, key=f"arena-{secrets.token_hex(8)}")
        try:
            return bytes(await future)
        except Exception as error:
            raise ArenaError(
                f"the cluster failed with {type(error).__name__}: {error}\n"
                "Every worker and the scheduler need this version of duplicate-arena."
            ) from None
        finally:
            future.release()

    async def aclose(self) -> None:
        with suppress(Exception):  # Helpers also end idle bots by themselves.
            releasing = self._dask.run(dask_task.release, self.session, on_error="ignore")
            await asyncio.wait_for(releasing, 1)
        await self._dask.close()


async def connect_cluster(address: str) -> ClusterHelpers:
    """Connect to a Dask scheduler, each of whose workers is a helper."""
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
        stack.pop_all()
    return ClusterHelpers(dask)
