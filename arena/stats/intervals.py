"""An interval for a mean score that also holds where Student's does not.

Student's interval trusts the variance that the sets have shown. A clean sweep or a run of ties
shows none, and scores that are mostly zero show too little, so each end is pushed out as needed.
"""

import math
from collections.abc import Iterable

from arena.games.base import Game
from arena.stats.moments import Moments, margin
from protocol.records import Interval

COCHRAN = 25
"""Student's interval takes this many values, times their skewness squared (Cochran, 1977)."""


class Scores(Moments):
    """Moments, and as much of the scores' shape as their interval needs."""

    __slots__ = ("_cubes", "_latest", "changes", "highest", "lowest", "step")

    def __init__(self) -> None:
        super().__init__()
        self.lowest, self.highest = math.inf, -math.inf
        self.changes = -1
        """How often a score differed from the one before it."""
        self.step = math.inf
        """The least by which it did."""
        self._latest = math.nan
        self._cubes = 0.0

    def add(self, value: float) -> None:
        self.extend((value,))

    def extend(self, values: Iterable[float]) -> None:
        """Add scores in order. This loop is most of what a set played elsewhere costs an arena."""
        count, mean, squares, cubes = float(self.count), self.mean, self._squares, self._cubes
        latest, changes, step = self._latest, self.changes, self.step
        for value in values:
            count += 1.0
            surprise = value - mean
            shift = surprise / count
            mean += shift
            square = surprise * (value - mean)
            cubes += shift * (square * (count - 2.0) - 3.0 * squares)
            squares += square
            if value != latest:
                if -step < value - latest < step:
                    step = abs(value - latest)
                latest = value
                changes += 1
                if value < self.lowest:
                    self.lowest = value
                if value > self.highest:
                    self.highest = value
        self.count, self.mean, self._squares, self._cubes = int(count), mean, squares, cubes
        self._latest, self.changes, self.step = latest, changes, step

    def error(self, weight: float) -> float:
        """Return the standard error of at least two scores, each worth so many independent ones."""
        return (self.stderr or 0.0) * math.sqrt((self.count - 1) / (self.count * weight - 1))

    def interval(
        self,
        bounds: Interval,
        confidence: float = 0.95,
        weight: float = 1,
        deals: float | None = None,
    ) -> Interval:
        """Return an interval for the mean of at least two scores, which can reach the bounds.

        Each score counts for ``weight`` independent ones: less than one if they repeat. The
        variance is then known only from their ``deals``.
        """
        sets, mean = self.count * weight, self.mean
        least, most = min(bounds[0], mean), max(bounds[1], mean)
        variance = self._squares / self.count * sets / (sets - 1)
        lean = self._cubes / self._squares if self._squares else 0.0
        if COCHRAN * lean**2 <= sets * variance:
            lean = 0.0
        quantile = margin(1.0, round(deals or sets), confidence)
        seen = max(self.highest - mean, mean - self.lowest)

        def distance(room: float, lean: float) -> float:
            # Towards a long tail the variance grows with the mean, as in Wilson's (1927) interval.
            pull = quantile**2 * max(lean, 0.0) / (2 * sets)
            shown = pull + math.sqrt(pull**2 + quantile**2 * variance / sets)
            unseen = unseen_distance(sets, room, seen, self.changes * weight, confidence)
            return min(room, max(shown, unseen))

        return mean - distance(mean - least, -lean), mean + distance(most - mean, lean)

    def is_clear(
        self, bounds: Interval, confidence: float, weight: float, deals: float | None
    ) -> bool:
        """Return whether the mean clearly differs from zero.

        Student's test must pass with half the mean's least move to spare (Yates, 1934). Deals that
        come again move it in the coarsest steps if each favours one side outright.
        """
        low, high = self.interval(bounds, confidence, weight, deals)
        error, spare = self.error(weight), self.step / (2 * self.count) if self.changes else 0.0
        if deals:
            spare = max(spare, (1 - deals / self.count) * error / math.sqrt(deals))
        least = margin(error, round(deals or self.count), confidence) + spare
        return not low <= 0 <= high and abs(self.mean) > least


def unseen_distance(
    sets: float, room: float, seen: float, changes: float, confidence: float = 0.95
) -> float:
    """Return how far the true mean may be moved by a kind of set that has not come up.

    How common it may be is Clopper and Pearson's (1934) bound. While all scores are the same, it
    is taken to score as far from the mean as there is room for. The more often they change, the
    nearer it is taken to be to the furthest that was seen.
    """
    share = 1 - math.pow((1 - confidence) / 2, 1 / sets)
    return share * min(room, seen + (room - seen) / (1 + changes) ** 2)


def known_bounds(game: Game, players: int, *seen: float) -> Interval:
    """Return a game's bounds on a payoff. Where they are infinite or too narrow, those seen."""
    known = [each for each in (*game.payoff_bounds(players), *seen) if math.isfinite(each)]
    return min(known, default=0.0), max(known, default=0.0)


def reach(mean: float, interval: Interval | None) -> float | None:
    """Return how far the further end of an interval is from its estimate."""
    return interval and max(mean - interval[0], interval[1] - mean)


def student_interval(mean: float | None, stderr: float | None, sets: int | None) -> Interval | None:
    """Return Student's 95% interval, if there is a spread to base it on."""
    if mean is None or not stderr or (sets is not None and sets < 2):
        return None
    half = margin(stderr, sets)
    return mean - half, mean + half
