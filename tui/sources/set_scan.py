"""One pass over a match's sets, for its running mean and the sets where the bots differed most."""

import asyncio
import heapq
from collections import defaultdict

from arena.spectate.mirror import Mirror, Point, is_due
from arena.stats.moments import Moments
from protocol.records import SetRecord

PAGE = 1000
RANKED = 200
REST_SECONDS = 0.2
"""Between pages while anything is being played, so that looking back does not slow it."""


def scores(record: SetRecord, *, adjusted: bool = False) -> dict[int, float]:
    """Return the mean payoff of each entrant in a set. In a file, not all need be at the table."""
    paid: defaultdict[int, list[float]] = defaultdict(list)
    for leg in record.legs:
        for entrant, payoff in zip(leg.seats, (adjusted and leg.adjusted) or leg.payoffs):
            paid[entrant].append(payoff)
    return {entrant: round(sum(each) / len(each), 9) for entrant, each in sorted(paid.items())}


class SetScan:
    """It remembers the ``ranked`` sets with the widest differences."""

    def __init__(self, entrants: int, ranked: int = RANKED) -> None:
        self.moments = [Moments() for _ in range(entrants)]
        self.curve: list[Point] = []
        self.sets = 0
        self._ranked = ranked
        self._widest: list[tuple[float, int]] = []
        """A heap of differences, each with its set's number negated, so the earlier wins a tie."""
        self._next = 0
        self._busy = asyncio.Lock()

    def add(self, record: SetRecord, loser: int | None = None) -> None:
        """With a ``loser``, the difference is how far that entrant is behind the best."""
        self.sets, self._next = self.sets + 1, record.number + 1
        for entrant, score in scores(record, adjusted=True).items():
            if 0 <= entrant < len(self.moments):
                self.moments[entrant].add(score)
        if is_due(self.curve, self.sets):
            means = [each.mean for each in self.moments]
            self.curve.append(Point(self.sets, means, [m.stderr or 0.0 for m in self.moments]))
        results = scores(record)
        best, worst = max(results.values(), default=0), min(results.values(), default=0)
        if gap := best - (worst if loser is None else results.get(loser, best)):
            push = heapq.heappush if len(self._widest) < self._ranked else heapq.heappushpop
            push(self._widest, (gap, -record.number))

    def widest(self) -> list[int]:
        """Return the numbers of the sets in which the best and worst score lay furthest apart."""
        return [-negated for _, negated in sorted(self._widest, reverse=True)]

    async def extend(self, mirror: Mirror, run: int, until: int) -> None:
        """Read on until so many sets are counted, or no more can be had."""
        while self.sets < until:
            async with self._busy:
                before, wanted = self.sets, max(1, min(PAGE, until - self.sets))
                async for record in mirror.results(run, self._next, wanted):
                    self.add(record)
            if self.sets == before:
                return
            playing = any(each.status == "running" for each in mirror.runs.values())
            await asyncio.sleep(REST_SECONDS * (playing and self.sets < until))
