"""A curve for each parameter, fitted over all the pairs played: slope, curvature and skew.

An ordinary pair sets a parameter at the two ends of an interval, and shows its slope at the
middle. In a *jump*, one side has the middle and the other is far away, at an offset j. Beyond the
slope's part, that loses curvature × j² + skew × j (|j| − width). The other parameters' signs are
random, so to each parameter they are only noise.

Scores are in units of the noise of one pair, so a sum of squares is also a precision.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from tuner.methods.base import Matrix, Vector

TINY = 1e-30
LEAST_VARIETY = 1.5
"""The curvatures' variance is taken to be at least so many times their squared mean."""
LOPSIDED = 0.75
"""The usual ratio of skew to curvature, on a landscape that has any."""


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
    (rows, columns), j = batch.jumps, batch.offsets
    precision, pull = slopes[:2, columns]
    loss = seen[rows] * batch.jumper + pull / precision * j
    even, odd = j**2, j * (np.abs(j) - batch.width[columns])
    terms = (even * even, even * odd, odd * odd, even * loss, odd * loss)
    return np.array([np.bincount(columns, term, len(batch.middle)) for term in terms])


class Curves:
    """What sums of slopes and of jumps show. Each parameter's estimates borrow from the others'."""

    def __init__(self, slopes: Matrix, jumps: Matrix) -> None:
        self.precision, self.pull = slopes[0] + TINY, slopes[1]
        self.middle, self.width = slopes[2:] / self.precision
        """Their means over the pairs."""
        even, cross, odd, even_loss, odd_loss = jumps
        even = even + TINY
        likeliest, variance = _pooled(even_loss / even, even)
        self.curvature = likeliest / 2 + np.sqrt(likeliest**2 / 4 + variance) + TINY
        """Always positive: one that is lost in the noise comes out at about its standard error."""
        self.peaked = likeliest > np.sqrt(variance)
        """Which curvatures stand out from the noise."""
        self.skew, self.skew_size = _skews(
            odd_loss - cross * even_loss / even,
            np.maximum(odd - cross**2 / even, 0),
            self.curvature,
        )
        """The expected skews, and how far from zero they are likely to be."""

    def peaks(self, distance: Vector) -> Vector:
        """Return Newton's step from the mean middle, shrunk as if it were about so long."""
        pull = self.pull + self.skew * self.width * self.precision
        step = 2 * self.curvature * pull / (4 * self.curvature**2 * self.precision + distance**-2)
        return np.asarray(self.middle + np.clip(step, -self.width, self.width))

    def slopes_at(self, points: Vector) -> Vector:
        """Return each curve's slope at a point, in standard errors."""
        spent = 2 * self.curvature * self.precision * (points - self.middle)
        return np.asarray((self.pull - spent) / np.sqrt(self.precision))


def _pooled(measured: Vector, precision: Vector) -> tuple[Vector, Vector]:
    """Shrink values towards their mean by empirical Bayes. Return them, and their variances."""
    total = precision.sum()
    mean = measured @ precision / total
    excess = ((measured - mean) ** 2 @ precision - len(measured)) / total
    variety = max(excess, LEAST_VARIETY * max(mean**2, 1 / total))
    variance = 1 / (precision + 1 / variety)
    return (measured * precision + mean / variety) * variance, variance


def _skews(pull: Vector, precision: Vector, curvature: Vector) -> tuple[Vector, Vector]:
    """One parameter's skew seldom stands out, so all together first say whether there is any."""
    prior = (LOPSIDED * curvature) ** 2
    variance = prior / (1 + prior * precision)
    belief = expit((pull**2 * variance - np.log1p(prior * precision)).sum() / 2)
    return belief * pull * variance, belief * np.sqrt((pull * variance) ** 2 + variance)
