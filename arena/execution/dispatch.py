"""The command's side: cutting matches into chunks, and keeping helpers fed with them.

A set's result depends only on the match's seed and the set's number, so it does not matter
where a chunk is played, or that it is played again when a helper dies.
"""

import asyncio
import math
from collections import deque
from collections.abc import AsyncGenerator, Callable, Sequence

import msgspec

from arena.conditions.pairing import planned_sets
from arena.execution.chunks import Chunk, ChunkResult, Helpers, cut
from protocol.client import MatchFailed
from protocol.counted import CountedSets
from protocol.errors import ArenaError
from protocol.packed_sets import records_of
from protocol.records import MatchSpec, Run, SetRecord

CHUNK_SECONDS = 2.0
LEAST_SECONDS = 0.2
"""Chunks shrink to this as a match ends, so that the helpers finish together."""
MAX_CHUNK = 5000
FIRST_CHUNK = 2
CHUNKS_A_HELPER = 2
"""One plays while the next is on its way."""
MAX_LEAD = 16
"""Chunks, for each helper, that may be played ahead of a slow one and wait to be stored."""


class Dispatcher:
    """One command's use of some helpers.

    ``setup`` tells them how to start a match's bots. A ``served`` arena needs the sets as records.
    """

    def __init__(
        self,
        helpers: Helpers,
        setup: Callable[[MatchSpec], bytes],
        *,
        served: bool = False,
        on_result: Callable[[ChunkResult], None] = lambda result: None,
    ) -> None:
        self._helpers, self._setup, self._served = helpers, setup, served
        self._on_result = on_result
        self._rates: dict[tuple[str, ...], float] = {}
        """Sets a second in the latest chunk, by who plays."""

    async def play(
        self, match: MatchSpec, first: int
    ) -> AsyncGenerator[Sequence[SetRecord | CountedSets], None]:
        """Yield a match's sets from a number on, in order, a chunk at a time."""
        self._refuse_learners(match)
        self._helpers.expect(match)
        setup, total = self._setup(match), planned_sets(match)
        in_order: deque[asyncio.Task[list[CountedSets]]] = deque()
        running: set[asyncio.Task[list[CountedSets]]] = set()
        one_ended = asyncio.Event()
        try:
            while in_order or first < total:
                helpers = await self._helpers.count()
                one_ended.clear()
                room = min(
                    CHUNKS_A_HELPER * helpers - len(running), MAX_LEAD * helpers - len(in_order)
                )
                while first < total and (room := room - 1) >= 0:
                    part = cut(match, first, self._size(match, total - first, total, helpers))
                    task = asyncio.create_task(self._run(part, first, setup))
                    task.add_done_callback(running.discard)
                    task.add_done_callback(lambda _: one_ended.set())
                    running.add(task)
                    in_order.append(task)
                    first += part.sets
                if in_order[0].done():
                    sets = in_order.popleft().result()
                    yield records_of(sets) if self._served else sets
                else:
                    await one_ended.wait()
        finally:
            for task in running:
                task.cancel()
            await asyncio.gather(*in_order, return_exceptions=True)

    def _size(self, match: MatchSpec, left: int, total: int, helpers: int) -> int:
        """Return how many of the sets that are left go into the next chunk."""
        if (rate := self._rates.get(_names(match))) is None:
            return min(FIRST_CHUNK, math.ceil(left / helpers))
        share = max(left / (2 * CHUNKS_A_HELPER * helpers), rate * LEAST_SECONDS)
        size = min(share, rate * CHUNK_SECONDS, MAX_CHUNK, math.ceil(total / helpers), left)
        return max(1, int(size))

    async def _run(self, part: MatchSpec, first: int, setup: bytes) -> list[CountedSets]:
        helpers = self._helpers
        frame = await helpers.run(
            msgspec.msgpack.encode(Chunk(helpers.session, part, first, setup))
        )
        outcome = msgspec.msgpack.decode(frame, type=ChunkResult)
        self._on_result(outcome)
        if outcome.error is not None:
            message = "on the cluster, " * helpers.is_cluster + outcome.error
            run = Run(0, "match", "", "failed", 0, {}, error=message, culprit=outcome.culprit)
            raise MatchFailed(run, part)
        self._rates[_names(part)] = part.sets / max(outcome.seconds, 0.001)
        return outcome.sets

    def _refuse_learners(self, match: MatchSpec) -> None:
        for entrant in match.bots:
            if entrant.learns:
                raise ArenaError(
                    f"{entrant.label or entrant.bot} learns as it plays, and {self._helpers.flag} "
                    "would cut its match into many short ones. Play it without that."
                )


def _names(match: MatchSpec) -> tuple[str, ...]:
    return tuple(entrant.bot for entrant in match.bots)
