"""The scores of all a match's entrants, and who among them is clearly ahead."""

from collections.abc import Sequence
from itertools import combinations
from operator import sub

from arena.stats.intervals import Scores
from arena.stats.openings import Worth
from protocol.records import Interval

MIN_SETS = 10
"""With fewer, the sets say too little of their own variance for a verdict."""


class Spread:
    """Each entrant's set scores, and the difference between each two."""

    def __init__(self, entrants: int) -> None:
        self.each = [Scores() for _ in range(entrants)]
        self.gaps = {pair: Scores() for pair in combinations(range(entrants), 2)}

    def add(self, scores: Sequence[float]) -> None:
        for each, score in zip(self.each, scores):
            each.add(score)
        for (a, b), gap in self.gaps.items():
            gap.add(scores[a] - scores[b])

    def extend(self, columns: Sequence[Sequence[float]]) -> None:
        """Add many sets, given as each entrant's scores."""
        for each, scores in zip(self.each, columns):
            each.extend(scores)
        for (a, b), gap in self.gaps.items():
            gap.extend(map(sub, columns[a], columns[b]))

    @property
    def sets(self) -> int:
        return self.each[0].count

    @property
    def level(self) -> bool:
        """Whether all scored the same on every set."""
        return not any(gap.lowest or gap.highest for gap in self.gaps.values())

    def contenders(self, bounds: Interval, worth: Worth, confidence: float) -> list[int]:
        """Return the leader and all whom it does not clearly beat, in the match's order.

        A lead is clear at this confidence over all pairs together (Bonferroni).
        """
        entrants = range(len(self.each))
        if round(self.sets * worth.weight) < MIN_SETS:
            return list(entrants)
        leader = max(entrants, key=lambda entrant: self.each[entrant].mean)
        width, confidence = bounds[1] - bounds[0], 1 - (1 - confidence) / len(self.gaps)

        def is_close(other: int) -> bool:
            gap = self.gaps[min(leader, other), max(leader, other)]
            return not gap.is_clear((-width, width), confidence, *worth)

        return [entrant for entrant in entrants if entrant == leader or is_close(entrant)]
