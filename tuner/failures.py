"""Finding the values at which a bot fails, so that tuning can keep away from them."""

import math

import numpy as np
from msgspec import Struct
from scipy.special import xlogy

from arena.formats.paramfile import flatten
from arena.processes.logs import Log
from protocol.errors import ArenaError
from protocol.tuning import Avoided, Failure, TuningSummary
from protocol.turns import CRASHED
from tuner.core import Search
from tuner.methods.base import Matrix, Vector
from tuner.objective import Comparison, Outcome
from tuner.space import Space

BINS = 32
"""Each range is cut into so many. Its two ends, where bots often fail, are bins of their own."""
EVIDENCE = 4.0
"""The log of the odds needed against chance, after allowing for how many stretches are tried."""
RISK = 4.0
"""A stretch is avoided only if the bot fails so many times as often there as elsewhere."""
HOPELESS_PAIRS = 100
"""So many failing pairs in a row end the run."""
SHOWN_VALUES = 12


class FailureCounts(Struct):
    """For each axis and bin, how many settings were tried and how many failed.

    Counting begins at a failure, and ends when some values are blamed, so it is usually empty.
    """

    tried: list[list[int]] = []
    failed: list[list[int]] = []
    streak: int = 0
    """Pairs in the latest batches that had a failure in every pair."""

    def add(self, search: Search, outcomes: list[Outcome], log: Log | None) -> None:
        """Take the outcomes of the pairs last asked for."""
        failing = np.array([[bool(error) for error in each.errors] for each in outcomes]).T
        self.streak = self.streak + len(outcomes) if failing.any(axis=0).all() else 0
        if self.streak >= HOPELESS_PAIRS:
            raise ArenaError(
                f"the bot failed in {self.streak:,} pairs in a row, whatever its values. "
                f"The last: {next(filter(None, outcomes[-1].errors))}{log.quote() if log else ''}"
            )
        self.learn(search.space, np.concatenate(search.played), np.concatenate(failing))

    def learn(self, space: Space, numbers: Matrix, failing: Vector) -> None:
        """Take settings and which of them failed, and add any culprits to what the space avoids."""
        while failing.any() or self.tried:
            bins = _bins(space.shares(numbers))
            tried = _count(bins) + np.array(self.tried or 0)
            failed = _count(bins[failing > 0]) + np.array(self.failed or 0)
            self.tried, self.failed = tried.tolist(), failed.tolist()
            if (found := _worst_stretch(tried, failed)) is None:
                return
            column, first, last = found
            self.tried, self.failed = [], []
            if not space.avoid(_values(space, column, first, last, tried[column])):
                return
            others = (bins[:, column] < first) | (bins[:, column] > last)
            numbers, failing = numbers[others], failing[others]


def note_first_failure(
    summary: TuningSummary, comparisons: list[Comparison], outcomes: list[Outcome], log: Log | None
) -> None:
    """If these pairs hold the run's first failure, put it in the summary, with a warning."""
    failures = (
        Failure(error, params, str(log.path) if log else None)
        for comparison, outcome in zip(comparisons, outcomes)
        for params, error in zip((comparison.plus, comparison.minus), outcome.errors)
        if error
    )
    if summary.first_failure or (first := next(failures, None)) is None:
        return
    if first.error.startswith(CRASHED):
        first.error = f"its process died. {log.last_error() if log else ''}".strip()
    values = [f"{name}={value}" for name, value in flatten(first.params)]
    shown = ", ".join(values[:SHOWN_VALUES]) + ", ..." * (len(values) > SHOWN_VALUES)
    where = f" Its output is in {first.log}" if log and log.path.exists() else ""
    summary.first_failure = first
    summary.warnings.append(
        f"{summary.bot} first failed with {shown}: {first.error.rstrip('.')}.{where}"
    )


def _bins(shares: Matrix) -> Matrix:
    return np.where(shares <= 0, 0, 1 + np.floor(np.minimum(shares, 1) * BINS)).astype(int)


def _count(bins: Matrix) -> Matrix:
    return np.array([np.bincount(column, minlength=BINS + 2) for column in bins.T])


def _worst_stretch(tried: Matrix, failed: Matrix) -> tuple[int, int, int] | None:
    """Return the axis and the first and last bins that best explain the failures, if any do."""
    first, last = np.triu_indices(BINS + 2)
    tries, failures = (
        counts.cumsum(axis=1)[:, last] - counts.cumsum(axis=1)[:, first] + counts[:, first]
        for counts in (tried, failed)
    )
    all_tries, all_failures = tried[0].sum(), failed[0].sum()
    other_tries, other_failures = all_tries - tries, all_failures - failures
    evidence = _fit(failures, tries) + _fit(other_failures, other_tries)
    evidence -= _fit(all_failures, all_tries)
    tight = (failed[:, first] > 0) & (failed[:, last] > 0)
    evidence *= tight & (failures * other_tries > RISK * other_failures * tries)
    if evidence.max() <= EVIDENCE + math.log(tight.sum()):
        return None
    column, stretch = divmod(int(evidence.argmax()), len(first))
    return column, int(first[stretch]), int(last[stretch])


def _fit(failures: Matrix, tries: Matrix) -> Matrix:
    """Return the log-likelihood of so many failures at their own rate."""
    rate = failures / np.maximum(tries, 1)
    return np.asarray(xlogy(failures, rate) + xlogy(tries - failures, 1 - rate))


def _values(space: Space, column: int, first: int, last: int, tried: Vector) -> Avoided:
    """Return a stretch of bins in the parameter's own unit.

    It reaches a bound if it lies on that side of the start, and nothing was tried beyond it. But
    one whole number that fails says little of the next.
    """
    axis, start = space.axes[column], space.start[column]
    ends = np.clip([(first - 1) / BINS, last / BINS], 0.0, 1.0)
    spreads = first < last or not axis.integer
    if spreads and ends[1] < start and not tried[:first].any():
        ends[0] = 0.0
    if spreads and ends[0] > start and not tried[last + 1 :].any():
        ends[1] = 1.0
    low, high = space.numbers(np.outer(ends, np.ones(len(space.axes))))[:, column].tolist()
    if axis.integer:
        # A bin holds its lower edge, but not its upper one.
        top = high if ends[1] == 1 and last != BINS else math.ceil(high) - 1
        low, high = math.ceil(low), max(top, math.ceil(low))
    return Avoided(axis.label, low, high)
