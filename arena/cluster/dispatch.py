"""The command's side: cutting matches into chunks, and keeping a Dask cluster fed with them.

A set's result depends only on the match's seed and the set's number, so it does not matter
where a chunk is played, or that Dask plays it again when a worker dies.
"""

import asyncio
import math
import secrets
import time
from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from typing import Any

import msgspec

from arena.cluster.chunks import Chunk, ChunkPlayer, ChunkResult, cut
from arena.extras import missing_extra
from arena.pairing import planned_sets
from protocol.client import Delegate, MatchFailed
from protocol.errors import ArenaError
from protocol.records import MatchSpec, Run, SetRecord

CHUNK_SECONDS = 2.0
MAX_CHUNK = 5000
FIRST_CHUNK = 4
CHUNKS_A_THREAD = 2
"""One plays while the next is on its way."""
MAX_LEAD = 8 * MAX_CHUNK
"""Sets, for each thread, that may be played ahead of a slow chunk and wait to be stored."""
CONNECT_SECONDS = 10.0
WORKER_SECONDS = 300.0
"""How long a match waits on a cluster without workers. A batch queue may be slow to give some."""


@asynccontextmanager
async def dispatching(address: str, player: ChunkPlayer) -> AsyncIterator[Delegate]:
    """Yield a delegate that has matches played on the cluster."""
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
        dispatcher = Dispatcher(dask, player)
        try:
            yield dispatcher.play
        finally:
            with suppress(Exception):  # Workers also end idle bots by themselves.
                releasing = dask.run(player.release, dispatcher.session, on_error="ignore")
                await asyncio.wait_for(releasing, 1)


class Dispatcher:
    """One command's use of a cluster."""

    def __init__(self, dask: Any, player: ChunkPlayer) -> None:
        self.session = secrets.token_hex(8)
        self._dask, self._player = dask, player
        self._sizes: dict[tuple[str, ...], int] = {}
        """The sets in a chunk that takes about CHUNK_SECONDS, by who plays."""
        self._threads, self._counted = 0, -math.inf

    async def play(self, match: MatchSpec, first: int) -> AsyncGenerator[list[SetRecord], None]:
        """Yield a match's sets from a number on, a chunk at a time."""
        for entrant in match.bots:
            if entrant.learns:
                raise ArenaError(
                    f"{entrant.label or entrant.bot} learns as it plays, and a cluster would cut "
                    "its match into many short ones. Play it without --cluster."
                )
        setup = self._player.setup(match)
        names, total = tuple(entrant.bot for entrant in match.bots), planned_sets(match)
        running: dict[asyncio.Task[ChunkResult], int] = {}
        try:
            while running or first < total:
                threads = await self._count_threads()
                while first < total and len(running) < CHUNKS_A_THREAD * threads:
                    if first - min(running.values(), default=first) > MAX_LEAD * threads:
                        break
                    size = self._sizes.get(names, FIRST_CHUNK)
                    size = min(size, total - first, math.ceil(total / threads))
                    chunk = Chunk(self.session, cut(match, first, size), setup)
                    running[asyncio.create_task(self._run(chunk))] = first
                    first += size
                done, _ = await asyncio.wait(running, timeout=1, return_when="FIRST_COMPLETED")
                for task in done:
                    outcome, offset = task.result(), running.pop(task)
                    fitting = len(outcome.sets) * CHUNK_SECONDS / max(outcome.seconds, 0.001)
                    self._sizes[names] = max(1, min(int(fitting), MAX_CHUNK))
                    for record in outcome.sets:
                        record.number += offset
                    yield outcome.sets
        finally:
            for task in running:
                task.cancel()
            await asyncio.gather(*running, return_exceptions=True)

    async def _run(self, chunk: Chunk) -> ChunkResult:
        key = f"arena-{secrets.token_hex(8)}"
        future = self._dask.submit(self._player.play, msgspec.msgpack.encode(chunk), key=key)
        try:
            outcome = msgspec.msgpack.decode(await future, type=ChunkResult)
        except Exception as error:
            raise ArenaError(
                f"the cluster failed with {type(error).__name__}: {error}\n"
                "Every worker and the scheduler need this version of duplicate-arena."
            ) from None
        finally:
            future.release()
        if outcome.error is not None:
            message = f"on the cluster, {outcome.error}"
            run = Run(0, "match", "", "failed", 0, {}, error=message, culprit=outcome.culprit)
            raise MatchFailed(run, chunk.match)
        return outcome

    async def _count_threads(self) -> int:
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
