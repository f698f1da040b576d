"""A resilient SPSA explores, and a fit over its pairs gives the answer.

Wide perturbations find a peak in the fewest pairs, but miss it if it is lopsided. So the fit
(``curves.py``) also measures how lopsided each parameter is, and the widths follow from that.

The constants here and in the modules that this one uses were tuned together, on the landscapes of
``tests/tuner/landscapes.py`` that are not held out, on variants of them, and on a Leduc bot.
"""

import math
from typing import Annotated

import numpy as np
from msgspec import Meta

from tuner.methods import base, checks, comparisons
from tuner.methods.base import Matrix, Method, Problem, Vector
from tuner.methods.curves import TINY, Shapes, Slopes

ITERATIONS = 50
FIRST_WIDTH, MIN_WIDTH, MAX_WIDTH = 0.19, 1e-4, 0.3
"""Wider is better on parabolas, but McRaise tunes clearly worse at 0.39."""
USUAL_C_END = 0.05
"""A user's ``c_end`` scales the first width by its ratio to this."""
EDGE_WIDTH = 0.72
"""Near a bound an interval narrows to stay centred on θ, but only to this share."""
WIDENING = 0.55
"""The most that a width grows in one of the usual iterations. It may shrink as fast."""
TOO_WIDE = 2.0
"""Pairs fade from the fit while they are so many times as wide as is now thought safe."""
DROP, MAX_DROP = 0.55, 0.13
"""What one perturbation should cost: so many standard errors of the pairs so far, divided by its
lopsidedness, but at most so much of one pair's noise."""
USUAL_PAIRS, DROP_POWER = 3000, 0.17
"""That limit holds after so many pairs, and falls as this power of them: some skew goes unseen."""
FIRST_REACH, MIN_REACH, MAX_REACH = 0.21, 0.02, 8.0
"""A reach is about how far pure noise would carry a parameter over a run. These are in widths."""
OWN_GROWTH, SHARED_GROWTH = 0.15, 0.43
"""How fast a reach follows its own slope's agreement with its past, and that of all of them."""
COOLING = 0.45
"""Steps fall as this power of the budget spent."""
CERTAIN = 3.0
"""A slope of so many standard errors earns a full step."""
MEMORY = 0.75
"""The share of the past that the trend and the noise keep at each iteration."""
SLOPE_FADING, SHAPE_FADING = 0.7, 0.3
"""A pair's weight in the fit grows as this power of the pairs played before it."""
CORRECTION = 0.21
"""How far from the mean iterate a peak is expected to be, in widths."""
PULL = 0.45
"""θ is drawn to the fit's peak by so much of the newest batch's share of all the pairs."""
HEAD_START = 0.03
"""Schedules begin as if this share of the budget were spent, so that they start finite."""
EFFORT = 0.6
"""What jumps and checks show is worth most early, so their share falls as this power."""
TOGETHER, ALONE, SHAPES = 0, 1, slice(2, 5)
"""The rows of normal equations that are kept: the slope's, the same for the pairs that perturb one
parameter alone, and all three with slower fading."""


class FittedRspsa(Method):
    """RSPSA with widths and an answer that come from a fit over all the pairs played."""

    memory = ("answer", "gains", "reach", "trend", "noise", "max_width", "sums", "mean", "checks")
    answer: Vector
    gains: Vector
    """What each parameter's change seems to be worth."""
    sums: Matrix
    mean: Vector
    """θ's mean over the pairs, weighted as the slopes are."""
    checks: Vector

    def __init__(
        self,
        problem: Problem,
        /,
        *,
        width: Annotated[float, Meta(ge=MIN_WIDTH, le=0.5)] | None = None,
        batch: base.Batch | None = None,
    ) -> None:
        super().__init__(problem)
        size = len(self.theta)
        self.rows = batch or self.even_batch(ITERATIONS)
        self.min_width = np.maximum(problem.min_width, np.full(size, MIN_WIDTH))
        self.max_width = np.full(size, width or np.minimum(problem.max_width, MAX_WIDTH))
        hints = np.full(size, np.nan) if problem.c_end is None else problem.c_end
        self.noise = 0.0
        self._begin(FIRST_WIDTH * np.nan_to_num(hints / USUAL_C_END, nan=1.0))

    @property
    def best(self) -> Vector:
        return self.answer + checks.doubt(self.checks) * (self.problem.start - self.answer)

    def ask(self, rng: np.random.Generator) -> tuple[Matrix, Matrix]:
        rows, start = min(self.rows, self.left), self.problem.start
        effort = self._elapsed(0) ** -EFFORT
        due = int(checks.share(self.checks) * effort * rows + rng.random())
        count = min(due, rows // 2) if self.gains.any() else 0
        chosen = checks.singled_out(rng, rows, self.gains)
        rest, interval = rows - count - len(chosen), self._interval(self.theta)
        self.asked = (
            comparisons.together(rng, rest, interval, self.min_width, self.width, effort),
            comparisons.alone(chosen, self._interval(self.answer), self.answer),
        )
        checked = start, checks.beyond(start, self.answer, self.width)
        plus, minus = (
            np.vstack([*sides, np.tile(point, (count, 1))]).clip(0.0, 1.0)
            for point, *sides in zip(checked, *(each.sides() for each in self.asked))
        )
        return plus, minus

    def update(self, differences: Vector) -> None:
        pairs, (together, alone) = len(differences), self.asked
        ends = np.cumsum([len(together.signs), len(alone.signs)])
        perturbed, single, checked = np.split(differences, ends)
        self._measure_noise(perturbed)
        if not self.noise:  # No pair has differed yet.
            self.width = self._allowed(self.width * (1 + WIDENING))
            return
        kept = self.used / (self.used + pairs)
        self.checks = checks.added(self.checks, kept, checked)
        if checks.alarming(self.checks):
            self.max_width = self.max_width / 2
            self._begin(self.width / 2)
            return
        newest = together.sums(perturbed / self.noise)
        self.sums *= kept ** np.repeat([SLOPE_FADING, SHAPE_FADING], [2, 3])[:, None, None]
        self.sums += [newest[0], alone.sums(single / self.noise)[0], *newest]
        self.mean += newest[0, 0] / (self.sums[TOGETHER, 0] + TINY) * (self.theta - self.mean)
        shapes = Shapes(self.sums[SHAPES])
        slopes = Slopes(self.sums[TOGETHER], shapes)
        self._move(self._scores(newest[0], shapes, perturbed), pairs)
        self._choose_answer(shapes, slopes, pairs)
        self._size_widths(shapes, slopes, pairs)

    def _begin(self, width: Vector) -> None:
        """Go to the start, with nothing learnt."""
        self.theta, self.mean, self.answer = np.tile(self.problem.start, (3, 1))
        self.width, size = self._allowed(width), len(width)
        self.reach = FIRST_REACH * np.clip(width, self.width, MAX_REACH * self.width)
        self.trend, self.gains = np.zeros((2, size))
        self.sums, self.checks = np.zeros((5, 4, size)), np.zeros(3)

    def _interval(self, point: Vector) -> Matrix:
        """Return the higher and the lower ends of a perturbation about a point."""
        room = np.minimum(point, 1 - point)
        width = np.clip(room, self._allowed(EDGE_WIDTH * self.width), self.width)
        return np.array([point + width, point - width]).clip(0.0, 1.0)

    def _measure_noise(self, differences: Vector) -> None:
        """Follow the differences' root mean square, and keep the sums in units of it."""
        if not (power := float(np.mean(differences**2))):
            return
        before = self.noise or math.sqrt(power)
        self.noise = math.sqrt(MEMORY * before**2 + (1 - MEMORY) * power)
        ratio = self.noise / before
        self.sums *= min(ratio, 2.0) ** 2  # A run of near ties was no more precise than the rest.
        self.sums[:, 3] /= ratio

    def _scores(self, sums: Matrix, shapes: Shapes, differences: Vector) -> Vector:
        """Return a batch's slopes at θ, in standard errors. No lucky pair makes one large."""
        precision, curved, _, pull = sums
        pull = pull - shapes.seen_curvature * (curved + 2 * self.theta * precision)
        power = np.mean((differences / self.noise) ** 2)
        return np.asarray(pull / np.sqrt(precision * power + TINY) * (power > 0))

    def _move(self, scores: Vector, pairs: int) -> None:
        """RPROP on slopes in standard errors: steps grow while they agree with their past."""
        scores, share = scores.clip(-CERTAIN, CERTAIN), pairs / self.problem.budget
        at_bound = np.where(self.trend > 0, self.theta >= 1, self.theta <= 0)
        agreement = scores * self.trend.clip(-CERTAIN, CERTAIN) * ~at_bound
        shared = np.clip(agreement.sum() / math.sqrt(len(agreement)), -(CERTAIN**2), CERTAIN**2)
        growth = np.exp(math.sqrt(share) * (OWN_GROWTH * agreement + SHARED_GROWTH * shared))
        self.reach = np.clip(self.reach * growth, MIN_REACH * self.width, MAX_REACH * self.width)
        # The weights keep the trend's variance at one under pure noise.
        self.trend = MEMORY * self.trend + math.sqrt(1 - MEMORY**2) * scores
        self.step = self.reach * math.sqrt(share) / self._elapsed(pairs) ** COOLING
        self.theta = np.clip(self.theta + self.step * scores, 0.0, 1.0)

    def _choose_answer(self, shapes: Shapes, slopes: Slopes, pairs: int) -> None:
        """Take the fit's peak, as far as the checks allow, and draw θ towards it."""
        start = self.problem.start
        found = slopes.near(self.mean, CORRECTION * self.width)
        peak = slopes.shrunk(found, start)
        self.theta += (
            PULL * pairs / self.problem.budget / self._elapsed(pairs) * (peak - self.theta)
        )
        self.gains = shapes.curvature * (peak - start) ** 2
        self.answer = checks.corrected(start, peak, Slopes(self.sums[ALONE], shapes))

    def _size_widths(self, shapes: Shapes, slopes: Slopes, pairs: int) -> None:
        """Choose the drop, curvature × width², that loses least.

        Noise loses 1 / (16 × pairs × drop), and skew at least (skew / curvature)² × drop / 4.
        """
        played = self.problem.budget * self._elapsed(pairs)
        steepness = np.maximum(
            shapes.skew_size * math.sqrt(played) / DROP,
            shapes.curvature * (played / USUAL_PAIRS) ** DROP_POWER / MAX_DROP,
        )
        most = (1 + WIDENING) ** min(ITERATIONS * pairs / self.problem.budget, 1.5)
        # Narrower pairs show less, so to narrow for want of evidence would have no end.
        least = np.where(shapes.peaked, self.width / most, self.width)
        self.width = self._allowed(np.clip(steepness**-0.5, least, self.width * most))
        self.sums *= np.maximum(slopes.width / (TOO_WIDE * self.width), 1.0) ** -2

    def _elapsed(self, pairs: int) -> float:
        return (self.used + pairs) / self.problem.budget + HEAD_START

    def _allowed(self, width: Vector) -> Vector:
        return np.asarray(np.maximum(np.minimum(width, self.max_width), self.min_width))
