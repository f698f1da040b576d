"""Our resilient SPSA. docs/measuring/tuner-method.md derives it, in the sections named here.

RPROP's steps explore, a fit over all the pairs (``curves.py``) gives the answer and the widths,
and a few pairs check the answer against the start.
"""

import math
from typing import Annotated

import numpy as np
from msgspec import Meta

from tuner.methods.base import Batch, Matrix, Method, Problem, Vector, balanced_signs
from tuner.methods.classic import Fishtest
from tuner.methods.curves import Curves, beyond_slope

ITERATIONS = 50
MIN_WIDTH, FIRST_WIDTH, MAX_WIDTH = 1e-4, 0.2, 3 / 8
EDGE_WIDTH = 2 / 3
"""Near a bound a perturbation narrows to stay centred, but only to this share."""
MAX_DROP = 0.1
"""The most that perturbing one parameter should cost, as a share of one pair's noise."""
JUMP, CHECK = 2.4, 0.35
"""How far a jump goes, and a check, in widths."""
RARE = 0.02
"""The share of jumps at the end of a run, and that of checks while their score is even."""
FIRST_JUMPS = 3
"""The fewest jumps of a first batch, on average. Until one shows curvature, nothing moves."""
FIRST_REACH, REACH_RANGE = 0.35, 20.0
"""A reach is about how far noise alone would carry a parameter over a run, in widths."""
OWN_GROWTH, SHARED_GROWTH = 0.15, 0.4
"""How fast a reach follows its own slope's agreement with the past, and that of all slopes."""
CERTAIN = 3.0
"""A slope of so many standard errors earns a full step, and so much harm undoes a run."""
MEMORY = 0.75
"""The share of the past that a slope's trend keeps at each iteration."""


class Rspsa(Method):
    """RSPSA for heavy noise."""

    memory = (
        *("origin", "answer", "max_width", "reach", "trend", "checks"),
        *("shapes", "jumps", "slopes", "noise", "curvature", "skew"),
    )

    def __init__(
        self,
        problem: Problem,
        /,
        *,
        width: Annotated[float, Meta(ge=MIN_WIDTH, le=0.5)] | None = None,
        batch: Batch | None = None,
        average: bool = True,
    ) -> None:
        super().__init__(problem)
        size = len(self.theta)
        self.batch, self.average = batch or self.even_batch(ITERATIONS), average
        self.origin = problem.start
        """The values to keep unless the games say otherwise."""
        self.min_width = np.maximum(problem.min_width, MIN_WIDTH)
        self.max_width: Vector = np.full(size, width or np.minimum(problem.max_width, MAX_WIDTH))
        hints = np.full(size, np.nan) if problem.c_end is None else problem.c_end
        self._begin(FIRST_WIDTH * np.nan_to_num(hints / Fishtest.C_END, nan=1.0))

    def _begin(self, width: Vector) -> None:
        """Go to the origin, with nothing learnt."""
        size = len(width)
        self.theta = self.answer = self.origin
        self.width, self.reach = self._allowed(width), np.full(size, FIRST_REACH)
        self.trend, self.curvature, self.skew, self.noise = np.zeros((4, size))
        self.shapes: Matrix = np.zeros((3, 4, size))
        self.jumps: Matrix = np.zeros((2, size))
        self.slopes: Matrix = np.zeros((5, size))
        """The sums of §2. ``noise`` is the variance of the slopes' sum of scores."""
        self.checks: Vector = np.zeros(2)
        """The sums of the checks' differences, and of their squares."""

    @property
    def lead(self) -> float:
        """The answer's lead over the origin, in standard errors."""
        return float(self.checks[0] / math.sqrt(self.checks[1])) if self.checks[1] else 0.0

    @property
    def best(self) -> Vector:
        doubt = max(-self.lead / CERTAIN, 0.0)
        return self.answer + doubt * (self.origin - self.answer) if self.average else self.theta

    def ask(self, rng: np.random.Generator) -> tuple[Matrix, Matrix]:
        rows, size = min(self.batch, self.left), len(self.theta)
        rare = RARE / math.sqrt(self._elapsed(rows / 2))
        checks = int(rare * math.exp(-self.lead) * rows + rng.random())
        checks = min(checks, rows // 2) if (self.answer != self.origin).any() else 0

        # §1: the higher and lower values of an ordinary comparison, a jump up and a jump down.
        room = np.minimum(self.theta, 1 - self.theta)
        half = np.clip(room, self._allowed(EDGE_WIDTH * self.width), self.width)
        jump, stay = JUMP * self.width, np.zeros(size)
        high, low = (self.theta + np.array([[half, jump, stay], [-half, stay, -jump]])).clip(0, 1)
        self.terms = self._terms(high) - self._terms(low)
        draws = rng.random((rows - checks, size))
        down = (self.theta - low[2]) / (high[1] - low[2])  # The longer jump shows more.
        jumps = max(rare, FIRST_JUMPS / (self.used + max(rows, 2 * FIRST_JUMPS)))
        kinds = (draws < jumps).astype(np.intp) + (draws < jumps * down)
        self.cells = kinds * size + np.arange(size)
        self.signs = balanced_signs(rng, rows - checks, size)
        high, low = high.take(self.cells), low.take(self.cells)
        sides = np.where(self.signs > 0, high, low), np.where(self.signs > 0, low, high)
        plus, minus = (np.vstack([x, *[y] * checks]) for x, y in zip(sides, self._checked()))
        return plus, minus

    def update(self, differences: Vector) -> None:
        pairs = len(differences)
        perturbed, checked = np.split(differences, [len(self.signs)])
        kept = math.sqrt(self.used / (self.used + pairs))
        self.checks = kept * self.checks + [checked.sum(), checked @ checked]
        if self.lead < -CERTAIN:  # §7: perturbations this wide mislead.
            self.max_width = self.max_width / 2
            self._begin(self.width / 2)
            return
        self._fade(kept)
        scores = self._add(perturbed)
        if not (self.noise.all() and self.slopes[0].all()):  # No pair has differed yet.
            self._resize(self.max_width, pairs)
            return
        variance = self.noise / self.slopes[0]
        shapes, jumps, slopes = (x / variance for x in (self.shapes, self.jumps, self.slopes))
        curves = Curves(shapes, jumps, slopes, self.width)
        self.curvature, self.skew = curves.curvature, curves.skew
        self.answer = np.clip(self.origin + curves.peak, 0.0, 1.0)
        self._move(scores, curves.belief, pairs)
        self._resize(self._best_width(curves), pairs)

    def _terms(self, values: Matrix) -> Matrix:
        away = values - self.origin
        return np.array([away, -(away**2), -((values - self.theta) ** 3)])

    def _add(self, differences: Vector) -> Vector:
        """Add a batch to the sums (§2), and return its slopes at θ, in standard errors."""
        terms, here = self.terms, self.theta - self.origin
        fitted = self.curvature * (2 * (self.answer - self.origin) * terms[0] + terms[1])
        residuals = differences - (self.signs * fitted.take(self.cells)).sum(axis=1)
        counts, totals = (
            np.bincount(self.cells.ravel(), each, fitted.size).reshape(fitted.shape)
            for each in (None, (self.signs * residuals[:, None]).ravel())
        )
        totals = totals + counts * fitted  # Each parameter's own part is put back.
        sums = np.einsum("ikn,jkn->ijn", terms, [*counts * terms, totals])
        self.shapes += sums
        self.jumps += beyond_slope(sums)[0, ::2]
        count, total, (span, squares, cubes) = counts[0], totals[0], terms[:, 0]
        self.slopes += span * np.array([*count * terms[:, 0], total, count * span * here])
        variance = float(np.mean(residuals**2))
        self.noise += count * span**2 * variance
        curved = self.curvature * (squares + 2 * here * span + self.skew * cubes)
        error = np.sqrt(count * variance)
        return np.asarray((total - count * curved) / np.where(error, error, np.inf))

    def _fade(self, kept: Vector | float) -> None:
        self.shapes *= kept
        self.jumps *= kept
        self.slopes *= kept
        self.noise *= kept**2

    def _move(self, scores: Vector, belief: Vector, pairs: int) -> None:
        """§5: a step grows while its slope agrees with the past, and shrinks when that turns."""
        scores, share = scores.clip(-CERTAIN, CERTAIN), pairs / self.problem.budget
        scores *= np.where(scores > 0, self.theta < 1, self.theta > 0)
        agreement = scores * self.trend
        shared = np.clip(agreement.sum() / math.sqrt(len(scores)), -(CERTAIN**2), CERTAIN**2)
        self.reach *= np.exp(math.sqrt(share) * (OWN_GROWTH * agreement + SHARED_GROWTH * shared))
        self.reach = self.reach.clip(FIRST_REACH / REACH_RANGE, FIRST_REACH * REACH_RANGE)
        self.trend = MEMORY * self.trend + math.sqrt(1 - MEMORY**2) * scores
        newest = share / self._elapsed(pairs)
        self.step = self.reach * self.width * np.sqrt(newest * belief)
        moved = np.clip(self.theta + self.step * scores, 0.0, 1.0)
        self.theta = moved + newest / 2 * (self.answer - moved)

    def _best_width(self, curves: Curves) -> Vector:
        """§6: return the width at which noise and skew together lose least."""
        quiet = np.sqrt(self.noise / self.slopes[0]) / curves.curvature
        balanced = (quiet / curves.skew_size / math.sqrt(8 * self.problem.budget)) ** (1 / 3)
        return np.asarray(np.minimum(balanced, np.sqrt(MAX_DROP * quiet)))

    def _resize(self, wanted: Vector, pairs: int) -> None:
        """Go halfway to a width in a usual iteration, and forget pairs that were far wider."""
        rate = min(pairs * ITERATIONS / self.problem.budget, 1.0) / 2
        self.width = self._allowed(self.width * (wanted / self.width) ** rate)
        if self.slopes[0].all():
            played = -self.slopes[2] / self.slopes[0]
            self._fade(np.minimum(2 * self.width**2 / played, 1.0) ** (4 * rate))

    def _checked(self) -> Matrix:
        """§7: return the answer and the origin, drawn further apart if they are close."""
        middle, half = (self.answer + self.origin) / 2, (self.answer - self.origin) / 2
        stretch = CHECK / (math.sqrt(np.mean((half / self.width) ** 2)) or 1.0)
        most = np.maximum(np.min([CHECK * self.width, middle, 1 - middle], axis=0), np.abs(half))
        half = np.clip(max(stretch, 1.0) * half, -most, most)
        return np.array([middle + half, middle - half]).clip(0.0, 1.0)

    def _elapsed(self, pairs: float) -> float:
        """Return the share of the budget spent after more pairs, plus one usual batch's."""
        return (self.used + pairs) / self.problem.budget + 1 / ITERATIONS

    def _allowed(self, width: Vector) -> Vector:
        return np.asarray(np.maximum(np.minimum(width, self.max_width), self.min_width))
