"""The two values that a pair gives each parameter, and the regression's sums for them.

A parameter's *interval* reaches a width to either side of its middle. Most pairs compare the
interval's ends, which shows the slope. Some compare the ends of a narrower one, and a slope that
changes with the width shows skew. In a few, one side has the middle and the other *jumps* far
away, which shows curvature. Each parameter draws its own kind of comparison and its own sign, so
to each the others are only noise.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tuner.methods.base import Matrix, Vector, signs

NARROW_SHARE, NARROW_WIDTH = 0.15, 0.58
JUMP_SHARE, JUMP_WIDTHS = 0.011, 2.1
"""How often a parameter gets each, and how far it then goes, in widths."""


@dataclass(frozen=True)
class Comparisons:
    """Where some pairs set the parameters."""

    middle: Vector
    ends: Matrix
    """The higher values and the lower ones, by kind of comparison and by parameter."""
    kinds: NDArray[np.intp]
    signs: Matrix
    """Both by pair and parameter. A sign is 1 if the first side has the higher value."""

    def sides(self) -> tuple[Matrix, Matrix]:
        """Return the points to compare."""
        high, low = self.ends[:, self.kinds, np.arange(len(self.middle))]
        return np.where(self.signs > 0, high, low), np.where(self.signs > 0, low, high)

    def sums(self, differences: Vector) -> Matrix:
        """Return each parameter's normal equations, as three rows of four.

        The model of a value x is slope × x − curvature × x² − skew × d |d|, with d = x − middle.
        """
        kinds, size = self.ends.shape[1:]
        cells, away = (self.kinds * size + np.arange(size)).ravel(), self.ends - self.middle
        counts, totals = (
            np.bincount(cells, weights, kinds * size).reshape(kinds, size)
            for weights in (None, (differences[:, None] * self.signs).ravel())
        )
        terms = np.subtract(*np.stack([self.ends, -(self.ends**2), -away * np.abs(away)], axis=1))
        return np.asarray(np.einsum("ikn,jkn->ijn", terms, [*terms * counts, totals]))


def together(
    rng: np.random.Generator,
    rows: int,
    interval: Matrix,
    least: Vector,
    width: Vector,
    effort: float,
) -> Comparisons:
    """Perturb every parameter. ``effort`` scales the share of jumps."""
    middle, half = interval.mean(axis=0), np.subtract(*interval) / 2
    narrow = np.clip(least, NARROW_WIDTH * half, half)
    up, down = np.minimum(JUMP_WIDTHS * width, [1 - middle, middle])
    offsets = np.array([[half, narrow, up, 0 * up], [-half, -narrow, 0 * down, -down]])
    jumps, draws = JUMP_SHARE * effort, rng.random((rows, len(middle)))
    # A longer jump shows more, so the side with more room gets more of them.
    limits = NARROW_SHARE + jumps, jumps, jumps * down / (up + down)
    kinds = np.asarray(np.sum([draws < limit for limit in limits], axis=0), np.intp)
    return Comparisons(middle, middle + offsets, kinds, signs(rng, rows, len(middle)))


def alone(chosen: NDArray[np.intp], interval: Matrix, point: Vector) -> Comparisons:
    """Perturb one chosen parameter in each pair, and leave the rest at a point."""
    kinds = (chosen[:, None] != np.arange(len(point))).astype(np.intp)
    ends = np.stack([interval, [point, point]], axis=1)
    return Comparisons(interval.mean(axis=0), ends, kinds, np.ones(kinds.shape))
