"""Comparing with a peer in a way that survives a noisy machine."""

import statistics
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple


class Ratio(NamedTuple):
    """Our figure over the peer's, in each round."""

    rounds: Sequence[float]

    @property
    def median(self) -> float:
        return statistics.median(self.rounds)

    def __str__(self) -> str:
        low, high, count = min(self.rounds), max(self.rounds), len(self.rounds)
        span = f"{low:.3g} to {high:.3g} in {count} rounds" if count > 1 else "one round"
        return f"{self.median:.3g} ({span})"


def compare(ours: Callable[[], float], peer: Callable[[], float], rounds: int) -> Ratio:
    """Measure both in each round. They take turns to go first, so that drift favours neither."""
    ratios = []
    for number in range(rounds):
        if number % 2:
            mine, theirs = ours(), peer()
        else:
            theirs, mine = peer(), ours()
        ratios.append(mine / theirs)
    return Ratio(ratios)


def rate(work: float, job: Callable[[], object]) -> Callable[[], float]:
    """Return a function that does a job, and gives the work done a second."""

    def timed() -> float:
        began = time.perf_counter()
        job()
        return work / (time.perf_counter() - began)

    return timed
