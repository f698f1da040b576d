"""The default optimiser: a resilient SPSA explores, and a fit over its pairs gives the answer.

Wide perturbations find a peak in the fewest pairs, but miss it if it is lopsided. So the fit
(``curves.py``) also measures how lopsided each parameter is, and the widths follow from that.
"""

import math
from typing import Annotated

import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

from tuner.methods import base
from tuner.methods.base import Matrix, Method, Problem, Vector, signs
from tuner.methods.curves import TINY, Batch, Curves, jump_sums, slope_sums

ITERATIONS = 120
FIRST_WIDTH, MIN_WIDTH, MAX_WIDTH = 0.15, 1e-4, 0.45
USUAL_C_END = 0.05
"""A user's ``c_end`` scales the first width by its ratio to this."""
WIDENING = 1.2
"""The most that a width grows or shrinks in one iteration."""
DROP, MAX_DROP = 0.35, 0.08
"""What one perturbation should cost: so many standard errors of the whole budget, divided by its
lopsidedness, but at most so much of one pair's noise."""
FIRST_REACH, MIN_REACH, MAX_REACH = 0.04, 0.05, 8.0
"""A reach is how far pure noise would carry a parameter over a run. Its limits are in widths."""
OWN_GROWTH, SHARED_GROWTH = 0.2, 0.5
"""How fast a reach follows its own slope's agreement with its past, and that of all of them."""
CERTAIN = 2.5
"""A slope of so many standard errors earns a full step."""
MEMORY = 0.8
"""The share of the past that the trend and the noise keep at each iteration."""
CORRECTION = 0.15
"""How far from the mean iterate a peak is expected to be, in widths."""
USUAL_LEAD = 0.7
"""θ follows the noise, so the slopes point to it by about so many standard errors anyway."""
JUMP_SHARE, JUMP_WIDTHS, FEW_PARAMETERS = 0.07, 3, 20
"""How often and how far a parameter jumps. Jumps add noise, so among many they are rarer."""
CHECK_SHARE, ALARM = 0.04, 2.3
"""How many pairs check the way travelled, and by how many standard errors they must fault it."""
LAST_ALARM = 0.8
"""After this share of the budget, too little is left to recover from a false alarm."""
TOLERANCE, MAX_BACKING = 0.5, 0.6
"""Checks worse than so many standard errors move the answer back, by up to this much of the way."""
EARLY_EFFORT = 0.4
"""Jumps and checks thin out as this power of the budget spent."""
HEAD_START = 0.05
"""Schedules begin as if this share of the budget were spent, so that they start finite."""


class FittedRspsa(Method):
    """RSPSA with widths and an answer that come from a fit over all the pairs played."""

    memory = ("peak", "answer", "reach", "trend", "noise", "slopes", "jumps", "check", "max_width")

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
        self.width = self._allowed(FIRST_WIDTH * np.nan_to_num(hints / USUAL_C_END, nan=1.0))
        self.reach = np.minimum(FIRST_REACH, 1.5 * self.width)
        self.peak = self.answer = self.theta.copy()
        self.trend, self.noise = np.zeros(size), 0.0
        self.slopes, self.jumps = np.zeros((4, size)), np.zeros((5, size))
        self.check = np.zeros(3)
        """The sum of the checks' differences, its weight, and its variance."""

    @property
    def best(self) -> Vector:
        return self.answer

    def ask(self, rng: np.random.Generator) -> tuple[Matrix, Matrix]:
        rows = min(self.rows, self.left)
        effort = (self.used / self.problem.budget + HEAD_START) ** -EARLY_EFFORT
        checks = min(int(CHECK_SHARE * effort * rows + rng.random()), rows - 1)
        self.batch, way = self._draw(rng, rows - checks, JUMP_SHARE * effort), self._way()
        plus, minus = (
            np.vstack([side, np.tile(self.peak + offset, (checks, 1))]).clip(0.0, 1.0)
            for side, offset in zip(self.batch.sides(), (-way, way))
        )
        return plus, minus

    def update(self, differences: Vector) -> None:
        self._measure_noise(differences)
        if not self.noise:  # No pair has differed yet.
            self.width = self._allowed(self.width * WIDENING)
            return
        seen, checks = np.split(differences / self.noise, [len(self.batch.signs)])
        kept = self.used / (self.used + len(differences))  # So late pairs weigh most.
        slopes = slope_sums(self.batch, seen)
        self.slopes = kept * self.slopes + slopes
        self.jumps = kept * self.jumps + jump_sums(self.batch, seen, slopes)
        self.check = self.check * [kept, kept, kept**2] + [checks.sum(), len(checks), len(checks)]
        self._move(seen @ self.batch.signs / math.sqrt(seen @ seen + TINY), len(differences))
        curves = Curves(self.slopes, self.jumps)
        self.peak = self._caught_up(curves, curves.peaks(CORRECTION * self.width).clip(0.0, 1.0))
        self.answer = (self.peak - self._overshoot(curves)).clip(0.0, 1.0)
        early = self.used < LAST_ALARM * self.problem.budget
        if early and self.check[0] > ALARM * math.sqrt(self.check[2]):
            self._retreat()
        else:
            self._size_widths(curves)

    def _caught_up(self, curves: Curves, peak: Vector) -> Vector:
        """Where the slopes still point to θ, there is no peak behind it: move that way too."""
        lead = self.theta - peak
        onward = curves.slopes_at(peak).clip(-CERTAIN, CERTAIN) * np.sign(lead)
        return np.asarray(peak + np.clip(onward / 2 + onward.mean() - USUAL_LEAD, 0.0, 1.0) * lead)

    def _way(self) -> Vector:
        """Return the way from the start to the peak, shortened to at most one width.

        A *check* plays so far short of the peak against so far beyond it, unperturbed. If short
        wins, the perturbed bots' peak is not the bot's own. That happens where parameters
        interact, which no single one's curve can show.
        """
        way = self.peak - self.problem.start
        return np.asarray(way / max(np.abs(way / self.width).max(), 1.0))

    def _overshoot(self, curves: Curves) -> Vector:
        """Return Newton's step back along the way, for as much as the checks fault it."""
        (total, weight, variance), way = self.check, self._way()
        fault = (total - TOLERANCE * math.sqrt(variance)) / (weight + TINY)
        share = fault / (4 * curves.curvature @ way**2 + TINY)
        return np.asarray(np.clip(share, 0.0, MAX_BACKING) * way)

    def _draw(self, rng: np.random.Generator, rows: int, jump_share: float) -> Batch:
        """Near a bound an interval narrows to stay centred on θ, but only to half the width."""
        size, room = len(self.theta), np.minimum(self.theta, 1 - self.theta)
        width = np.clip(room, np.maximum(self.width / 2, self.min_width), self.width)
        low, high = np.maximum(self.theta - width, 0.0), np.minimum(self.theta + width, 1.0)
        middle, flips = (low + high) / 2, signs(rng, rows, size)
        jump_share *= math.sqrt(min(FEW_PARAMETERS / size, 1.0))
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
        """RPROP on slopes in standard errors: a step grows while they agree with their past."""
        scores, share = scores.clip(-CERTAIN, CERTAIN), pairs / self.problem.budget
        agreement = scores * self.trend.clip(-CERTAIN, CERTAIN) * ~self._pinned()
        shared = np.clip(agreement.sum() / math.sqrt(len(agreement)), -(CERTAIN**2), CERTAIN**2)
        growth = np.exp(math.sqrt(share) * (OWN_GROWTH * agreement + SHARED_GROWTH * shared))
        self.reach = np.clip(self.reach * growth, MIN_REACH * self.width, MAX_REACH * self.width)
        # The weights keep the trend's variance at one under pure noise.
        self.trend = MEMORY * self.trend + math.sqrt(1 - MEMORY**2) * scores
        elapsed = self.used / self.problem.budget + share + HEAD_START
        self.step = self.reach * math.sqrt(share / elapsed)
        self.theta = self.theta + self.step * scores

    def _size_widths(self, curves: Curves) -> None:
        """Choose the drop, curvature × width², that loses least.

        Noise loses 1 / (16 × pairs × drop), and skew at least lopsidedness² × drop / 4.
        """
        balance = DROP / math.sqrt(self.problem.budget) / (curves.lopsidedness + TINY)
        drop = np.minimum(balance, MAX_DROP)
        # At a bound the slope stays, and costs as a drop does. Wide pairs would only add noise.
        clear = np.maximum(np.abs(curves.slopes_at(self.peak)) - CERTAIN, 0.0) * self._pinned()
        steepness = curves.likeliest + clear / np.sqrt(curves.precision) / self.width
        wanted = np.sqrt(drop / np.maximum(steepness, TINY))
        self.width = self._allowed(wanted.clip(self.width / WIDENING, self.width * WIDENING))
        # Pairs that were much wider than is now thought safe fade from the fit.
        fading = np.minimum(WIDENING * self.width / np.maximum(curves.width, TINY), 1.0) ** 2
        self.slopes *= fading
        self.jumps *= fading

    def _retreat(self) -> None:
        """Go back a third of the way, and begin a new fit at half the widths."""
        self.max_width = self.max_width / 2
        self.width = self._allowed(self.width / 2)
        self.theta = self.peak = self.answer = (2 * self.peak + self.problem.start) / 3
        for sums in (self.slopes, self.jumps, self.check):
            sums.fill(0.0)

    def _pinned(self) -> NDArray[np.bool_]:
        """Return which parameters are at a bound, and have been pushing against it."""
        return np.where(self.trend > 0, self.theta >= 1, self.theta <= 0)

    def _allowed(self, width: Vector) -> Vector:
        return np.asarray(np.maximum(np.minimum(width, self.max_width), self.min_width))
