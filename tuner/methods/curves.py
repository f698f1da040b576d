"""A curve for each parameter, fitted over all the pairs played: slope, curvature and skew.

An ordinary pair sets a parameter at the two ends of an interval, and shows its slope at the
middle. In a *jump*, one side has the middle and the other is far away, at an offset j. Beyond the
slope's part, that loses curvature × j² + skew × j (|j| − width). The other parameters' signs are
random, so to each parameter they are only noise.

Scores are in units of the noise of one pair, so a sum of squares is also a precision.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import erfcx

from tuner.methods.base import Matrix, Vector

TINY = 1e-30
LEAST_VARIETY = 0.5
"""The curvatures' variance is taken to be at least this share of their squared mean."""
LOPSIDEDNESS = np.array([0.0, 0.25, 0.5, 1.0])
LOPSIDEDNESS_ODDS = np.array([0.7, 0.1, 0.1, 0.1])
"""What the typical ratio of skew to curvature may be, and how likely each is beforehand."""


@dataclass(frozen=True)
class Batch:
    """Where a batch of pairs sets the parameters."""

    middle: Vector
    width: Vector
    signs: Matrix
    """For each pair and parameter: 1 if the first side is above the middle, or −1. 0 is a jump."""
    jumps: tuple[NDArray[np.intp], NDArray[np.intp]]
    """The pair and the parameter of each jump."""
    offsets: Vector
    jumper: Vector
    """For each jump: 1 if the second side makes it, or −1."""

    def sides(self) -> tuple[Matrix, Matrix]:
        """Return the points to compare."""
        plus, minus = self.middle + self.signs * self.width, self.middle - self.signs * self.width
        plus[self.jumps] += self.offsets * (self.jumper < 0)
        minus[self.jumps] += self.offsets * (self.jumper > 0)
        return plus, minus


def slope_sums(batch: Batch, seen: Vector) -> Matrix:
    """Return the slopes' precision, and its products with the slope, the middle and the width."""
    pairs = len(seen) - np.bincount(batch.jumps[1], minlength=len(batch.middle))
    precision = pairs * (2 * batch.width) ** 2 + TINY
    pull = seen @ batch.signs * 2 * batch.width
    return np.array([precision, pull, precision * batch.middle, precision * batch.width])


def jump_sums(batch: Batch, seen: Vector, slopes: Matrix) -> Matrix:
    """Return the normal equations of curvature and skew. ``slopes`` are the same batch's sums."""
    (rows, columns), j, size = batch.jumps, batch.offsets, len(batch.middle)
    precision, pull = slopes[:2, columns]
    loss = seen[rows] * batch.jumper + pull / precision * j
    even, odd = j**2, j * (np.abs(j) - batch.width[columns])
    # The slope's error is common to all of a parameter's jumps.
    weight = 1 / (1 + even * np.bincount(columns, minlength=size)[columns] / precision)
    terms = (even * even, even * odd, odd * odd, even * loss, odd * loss)
    return np.array([np.bincount(columns, weight * term, size) for term in terms])


class Curves:
    """What sums of slopes and of jumps show. Each parameter's estimates borrow from the others'."""

    def __init__(self, slopes: Matrix, jumps: Matrix) -> None:
        self.precision, self.pull = slopes[0] + TINY, slopes[1]
        self.middle, self.width = slopes[2:] / self.precision
        """Their means over the pairs."""
        even, cross, odd, even_loss, odd_loss = jumps
        even = even + TINY
        self.likeliest, doubt = _pooled(even_loss / even, even)
        """The likeliest curvatures, which may be negative."""
        self.curvature, self.square = _if_positive(self.likeliest, doubt)
        """The expected curvatures of curves that have a peak, and their expected squares."""
        self.lopsidedness = _lopsidedness(
            odd_loss - cross * even_loss / even, np.maximum(odd - cross**2 / even, 0), self.square
        )

    def peaks(self, distance: Vector) -> Vector:
        """Return Newton's step from the mean middle, shrunk as if it were about so long."""
        step = 2 * self.curvature * self.pull / (4 * self.square * self.precision + distance**-2)
        return np.asarray(self.middle + np.clip(step, -self.width, self.width))

    def slopes_at(self, points: Vector) -> Vector:
        """Return each curve's slope at a point, in standard errors."""
        spent = 2 * self.curvature * self.precision * (points - self.middle)
        return np.asarray((self.pull - spent) / np.sqrt(self.precision))


def _pooled(values: Vector, precision: Vector) -> tuple[Vector, Vector]:
    """Shrink values towards their mean by empirical Bayes. Return them, and their deviations."""
    total = precision.sum()
    mean = values @ precision / total
    excess = ((values - mean) ** 2 @ precision - len(values)) / total
    variety = max(excess, LEAST_VARIETY * max(mean**2, 1 / total))
    combined = precision + 1 / variety
    return (values * precision + mean / variety) / combined, combined**-0.5


def _if_positive(mean: Vector, deviation: Vector) -> tuple[Vector, Vector]:
    """Return the mean and the mean square of a normal variable that is known to be positive."""
    positive = mean + deviation * math.sqrt(2 / math.pi) / erfcx(-mean / deviation / math.sqrt(2))
    return positive, np.maximum(deviation**2 + mean * positive, positive**2) + TINY


def _lopsidedness(pull: Vector, precision: Vector, square: Vector) -> Vector:
    """Return each parameter's likely ratio of skew to curvature.

    One parameter's skew seldom stands out, so all of them together first weigh the typical ratios.
    """
    prior = np.outer(LOPSIDEDNESS**2, square)
    variance = prior / (1 + prior * precision)
    evidence = (pull**2 * variance - np.log1p(prior * precision)).sum(axis=1) / 2
    belief = LOPSIDEDNESS_ODDS * np.exp(evidence - evidence.max())
    return np.asarray(belief @ np.sqrt(((pull * variance) ** 2 + variance) / square) / belief.sum())
