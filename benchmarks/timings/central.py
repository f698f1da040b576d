"""What a set that was played elsewhere costs the command, and so how many cores it can feed.

Recorded sets of McRaise are handed in as fast as the command takes them, by 300 pretended workers.
The command cuts the match, counts, stores and reports as it always does. The peer is the same
command taking the sets as records, as a served arena must.
"""

import argparse
import asyncio
import time
from functools import cache

import msgspec
import psutil

from arena.cli.running import run
from arena.execution.chunks import Chunk, ChunkResult, Helpers
from arena.execution.dispatch import Dispatcher
from arena.runs.settings import RunSettings
from arena.stats.scoring import count_sets
from benchmarks.harness import cpu_seconds, scratch
from protocol.counted import CountedSets, Counts
from protocol.packed_sets import PACKED_SETS, pack
from protocol.records import Entrant, GameSpec, MatchSpec, SetRecord

GAME = GameSpec("omaha8")
WORKERS = 300


class RecordedWorkers(Helpers):
    """Answers each chunk with the same sets, renumbered. A chunk seen before costs it nothing."""

    flag = ""

    def __init__(self, sets: list[SetRecord], rate: float) -> None:
        super().__init__()
        self._sets, self._rate = sets, rate
        self._answer, self._counts = cache(self._make_answer), cache(self._count)

    async def count(self) -> int:
        return WORKERS

    async def aclose(self) -> None:
        """It has started nothing."""

    async def run(self, chunk: bytes) -> bytes:
        asked = msgspec.msgpack.decode(chunk, type=Chunk)
        await asyncio.sleep(0)
        return self._answer(asked.first, asked.match.sets)

    def _make_answer(self, first: int, size: int) -> bytes:
        parts = []
        for start in range(first, first + size, PACKED_SETS):
            sets = self._sets[: min(PACKED_SETS, first + size - start)]
            packed = pack([SetRecord(start + n, each.legs) for n, each in enumerate(sets)])
            parts.append(CountedSets(start, start + len(sets) - 1, packed, self._counts(len(sets))))
        return msgspec.msgpack.encode(ChunkResult(parts, size / self._rate))

    def _count(self, size: int) -> Counts | None:
        return count_sets(self._sets[:size])[0].counts


async def record() -> tuple[list[SetRecord], float]:
    """Return some sets, and how many one core plays a second, refereeing included."""
    settings, sets = RunSettings(workers=1), list[SetRecord]()
    async with settings.open(store=False) as client, settings.executing(client, GAME) as execution:
        bots = [
            each.entrant
            for each in await execution.launcher.start_all(["mcraise", "mcraise:bluff=0.2"])
        ]
        await execution.play(MatchSpec(GAME, bots, PACKED_SETS), records=sets.extend)
        family = [(own := psutil.Process()), *own.children(recursive=True)]
        before = sum(map(cpu_seconds, family))
        await execution.play(MatchSpec(GAME, bots, 2000))
        return sets, 2000 / (sum(map(cpu_seconds, family)) - before)


async def seconds_a_set(workers: RecordedWorkers, sets: int, *, as_records: bool) -> float:
    """Return the processor time, of all the command's threads."""
    async with RunSettings(db=scratch() / "central.db").open() as client:
        delegate = Dispatcher(workers, lambda match: b"", served=as_records).play
        before = time.process_time()
        await client.play(MatchSpec(GAME, [Entrant("a"), Entrant("b")], sets), delegate=delegate)
        return (time.process_time() - before) / sets


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=1_000_000)
    sets = parser.parse_args().sets
    recorded, rate = run(record())
    workers = RecordedWorkers(recorded, rate)
    for as_records, count in ((False, sets), (True, sets // 10)):
        run(seconds_a_set(workers, count, as_records=False))  # This makes the answers.
        cost = run(seconds_a_set(workers, count, as_records=as_records))
        print(
            f"{'As records' if as_records else 'Counted'}: {cost * 1e6:.1f} µs a set, which feeds "
            f"{1 / (cost * rate):,.0f} cores of McRaise at {rate:,.0f} sets a second each"
        )


if __name__ == "__main__":
    main()
