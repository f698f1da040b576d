"""A resilient SPSA explores, and a fit over its pairs gives the answer.

Wide perturbations find a peak in the fewest pairs, but miss it if it is lopsided. So the fit
(``curves.py``) also measures how lopsided each parameter is, and the widths follow from that.
"""

import math
from typing import Annotated

import numpy as np
from msgspec import Meta

from tuner.methods import base, checks
from tuner.methods.base import Matrix, Method, Problem, Vector, signs
from tuner.methods.curves import Batch, Curves, jump_sums, slope_sums

ITERATIONS = 100
FIRST_WIDTH, MIN_WIDTH, MAX_WIDTH = 0.2, 1e-4, 0.45
USUAL_C_END = 0.05
"""A user's ``c_end`` scales the first width by its ratio to this."""
EDGE_WIDTH = 0.75
"""Near a bound an interval narrows to stay centred on θ, but only to this share."""
WIDENING = 1.25
"""The most that a width grows or shrinks in one of the usual iterations."""
TOO_WIDE = 1.4
"""Pairs fade from the fit while they are so many times as wide as is now thought safe."""
DROP, MAX_DROP = 0.4, 0.04
"""What one perturbation should cost: so many standard errors of the pairs so far, divided by its
lopsidedness, but at most so much of one pair's noise."""
FIRST_REACH, MIN_REACH, MAX_REACH = 0.27, 0.02, 8.0
"""A reach is about how far pure noise would carry a parameter over a run. These are in widths."""
OWN_GROWTH, SHARED_GROWTH = 0.04, 0.6
"""How fast a reach follows its own slope's agreement with its past, and that of all of them."""
CERTAIN = 2.0
"""A slope of so many standard errors earns a full step."""
MEMORY = 0.7
"""The share of the past that the trend and the noise keep at each iteration."""
CORRECTION = 0.15
"""How far from the mean iterate a peak is expected to be, in widths."""
USUAL_LEAD = 0.65
"""At a peak θ follows the noise, so the slopes point to it by so many standard errors anyway."""
JUMP_SHARE, JUMP_WIDTHS = 0.045, 2.5
"""How often and how far a parameter jumps."""
HEAD_START = 0.05
"""Schedules begin as if this share of the budget were spent, so that they start finite."""


class FittedRspsa(Method):
    """RSPSA with widths and an answer that come from a fit over all the pairs played."""

    memory = ("peak", "reach", "trend", "noise", "slopes", "jumps", "checks", "max_width")
    peak: Vector
    slopes: Matrix
    jumps: Matrix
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
        self.min_width = np.maximum(problem.min_width, MIN_WIDTH)
        self.max_width = np.full(size, width or np.minimum(problem.max_width, MAX_WIDTH))
        hints = np.full(size, np.nan) if problem.c_end is None else problem.c_end
        self.noise = 0.0
        self._begin(FIRST_WIDTH * np.nan_to_num(hints / USUAL_C_END, nan=1.0))

    @property
    def best(self) -> Vector:
        return self.peak + checks.doubt(self.checks) * (self.problem.start - self.peak)

    def ask(self, rng: np.random.Generator) -> tuple[Matrix, Matrix]:
        rows, start = min(self.rows, self.left), self.problem.start
        effort = self._elapsed(0) ** -0.5  # What jumps and checks show is worth most early.
        due = int(checks.share(self.checks) * effort * rows + rng.random())
        count = min(due, rows // 2) if (self.peak != start).any() else 0
        self.batch = self._draw(rng, rows - count, JUMP_SHARE * effort)
        checked = start, checks.beyond(start, self.peak, self.width)
        plus, minus = (
            np.vstack([side, np.tile(point, (count, 1))]).clip(0.0, 1.0)
            for side, point in zip(self.batch.sides(), checked)
        )
        return plus, minus

    def update(self, differences: Vector) -> None:
        pairs = len(differences)
        perturbed, checked = np.split(differences, [len(self.batch.signs)])
        self._measure_noise(perturbed)
        if not self.noise:  # No pair has differed yet.
            self.width = self._allowed(self.width * WIDENING)
            return
        seen, kept = perturbed / self.noise, self.used / (self.used + pairs)
        slopes = slope_sums(self.batch, seen)
        # Late pairs weigh most. A curve's shape changes less than its slope, so jumps fade slower.
        self.slopes = kept * self.slopes + slopes
        self.jumps = math.sqrt(kept) * self.jumps + jump_sums(self.batch, seen, slopes)
        self.checks = self.checks * [kept, kept**2] + [checked.sum(), checked @ checked]
        if checks.lead(self.checks) > checks.ALARM:
            self.max_width = self.max_width / 2
            self._begin(self.width / 2)
            return
        self._move(seen @ self.batch.signs / (math.sqrt(seen @ seen) or 1.0), pairs)
        curves = Curves(self.slopes, self.jumps)
        self.peak = self._peak(curves)
        self._size_widths(curves, pairs)

    def _begin(self, width: Vector) -> None:
        """Go to the start, with nothing learnt."""
        self.theta = self.peak = self.problem.start.copy()
        self.width, size = self._allowed(width), len(width)
        self.reach, self.trend = FIRST_REACH * np.maximum(width, self.width), np.zeros(size)
        self.slopes, self.jumps, self.checks = np.zeros((4, size)), np.zeros((5, size)), np.zeros(2)

    def _draw(self, rng: np.random.Generator, rows: int, jump_share: float) -> Batch:
        size, room = len(self.theta), np.minimum(self.theta, 1 - self.theta)
        width = np.clip(room, self._allowed(EDGE_WIDTH * self.width), self.width)
        low, high = np.maximum(self.theta - width, 0.0), np.minimum(self.theta + width, 1.0)
        middle, flips = (low + high) / 2, signs(rng, rows, size)
        pairs, axes = np.nonzero(rng.random((rows, size)) < jump_share)
        up, down = np.minimum(JUMP_WIDTHS * self.width, [1 - middle, middle])[:, axes]
        offsets = np.where(rng.random(len(axes)) * (up + down) < up, up, -down)
        # Two lengths tell skew from curvature even where a bound leaves only one way to jump.
        offsets *= rng.choice([0.5, 1.0, 1.0], len(axes))
        jumper = flips[pairs, axes]
        flips[pairs, axes] = 0.0
        return Batch(middle, (high - low) / 2, flips, (pairs, axes), offsets, jumper)

    def _measure_noise(self, differences: Vector) -> None:
        """Follow the differences' root mean square, and keep the sums in units of it."""
        if not (power := float(np.mean(differences**2))):
            return
        before = self.noise or math.sqrt(power)
        self.noise = math.sqrt(MEMORY * before**2 + (1 - MEMORY) * power)
        ratio = self.noise / before
        weight = min(ratio, 2.0) ** 2  # A run of near ties was no more precise than what follows.
        self.slopes *= weight
        self.jumps *= weight
        self.slopes[1] /= ratio
        self.jumps[3:] /= ratio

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
        self.step = self.reach * math.sqrt(share / self._elapsed(pairs))
        self.theta = np.clip(self.theta + self.step * scores, 0.0, 1.0)

    def _peak(self, curves: Curves) -> Vector:
        """Return the fit's peak, or where the slopes there still point to θ, go on that way."""
        peak = curves.peaks(CORRECTION * self.width).clip(0.0, 1.0)
        onward = curves.slopes_at(peak) * np.sign(self.theta - peak)
        share = np.clip(onward - USUAL_LEAD * curves.peaked, 0.0, 1.0)
        return np.asarray(peak + share * (self.theta - peak))

    def _size_widths(self, curves: Curves, pairs: int) -> None:
        """Choose the drop, curvature × width², that loses least.

        Noise loses 1 / (16 × pairs × drop), and skew at least (skew / curvature)² × drop / 4.
        """
        error = (self.problem.budget * self._elapsed(pairs)) ** -0.5
        steepness = np.maximum(curves.skew_size / (DROP * error), curves.curvature / MAX_DROP)
        most = WIDENING ** min(ITERATIONS * pairs / self.problem.budget, 3)
        # Narrower pairs show less, so to narrow for want of evidence would have no end.
        least = np.where(curves.peaked, self.width / most, self.width)
        self.width = self._allowed(np.clip(steepness**-0.5, least, self.width * most))
        fading = np.maximum(curves.width / (TOO_WIDE * self.width), 1.0) ** -2
        self.slopes *= fading
        self.jumps *= fading

    def _elapsed(self, pairs: int) -> float:
        return (self.used + pairs) / self.problem.budget + HEAD_START

    def _allowed(self, width: Vector) -> Vector:
        return np.asarray(np.maximum(np.minimum(width, self.max_width), self.min_width))
