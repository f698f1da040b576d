"""A curve for each parameter, fitted over all the pairs played: slope, curvature and skew.

The sums come from ``comparisons.py``. Scores are in units of the noise of one pair, so a sum of
squares is also a precision.
"""

import math

import numpy as np
from scipy.special import expit, softmax

from tuner.methods.base import Matrix, Vector

TINY = 1e-30
LEAST_VARIETY = 0.8
"""The curvatures' variance is taken to be at least so many times their squared mean."""
OUTLIER, NOISY = 1.5, 4.0
"""One that is far from the rest gets more: so much of its squared distance, less so many of its
own variances. Otherwise a few parameters that matter would be drowned by many that do not."""
CAUTION = 1.2
"""A curvature that is lost in the noise is taken to be so many standard errors."""
LOPSIDED, LOPSIDED_ODDS = 0.5, 0.37
"""The usual ratio of skew to curvature where there is any, and the odds that there is."""
SKEW = 2.5
"""Real skews have heavier tails than that prior, so the estimates are scaled up by this."""
DISTANCES = np.geomspace(0.01, 0.5, 16)
"""How far from the start the peaks might typically lie."""
SHARED_SPREAD, OWN_SPREAD, LEAST_SPREAD = 0.5, 0.3, 0.02
"""A peak's expected squared distance from the start has these shares of the typical one and of
the way that the parameter has gone, and the square of the last."""
FEW = 75
"""So few parameters show the typical distance only roughly, and are allowed twice its square."""


class Shapes:
    """Each parameter's curvature and skew. Its estimates borrow from the others'."""

    def __init__(self, sums: Matrix) -> None:
        beyond_slope = sums[1:, 1:] - sums[1:, :1] * sums[:1, 1:] / (sums[0, 0] + TINY)
        (even, cross, even_pull), (_, odd, odd_pull) = beyond_slope
        even = np.maximum(even, 0) + 1e-12 * sums[0, 0] + TINY
        mean, variance = _pooled(even_pull / even, even)
        self.peaked = mean > np.sqrt(variance)
        """Which curvatures stand out from the noise."""
        self.skew, self.skew_size = _skews(
            odd_pull - cross * mean,
            np.maximum(odd - cross**2 * variance, 0),
            _positive(mean, variance),
        )
        """The expected skews, and how far from zero they are likely to be."""
        mean = mean - cross * variance * self.skew
        self.seen_curvature, self.curvature = np.maximum(mean, 0), _positive(mean, variance)
        """The likeliest curvature, and one that is safe to divide by."""


class Slopes:
    """Each parameter's mean slope over some pairs, and the peak that it points to."""

    def __init__(self, sums: Matrix, shapes: Shapes) -> None:
        """``sums`` is the first row of the normal equations."""
        precision, curvature = sums[0] + TINY, shapes.curvature
        self.width = -sums[2] / precision
        """The pairs' mean width."""
        self.peak = (sums[3] - sums[1] * curvature - sums[2] * shapes.skew) / precision
        self.peak /= 2 * curvature
        self.variance = 1 / (4 * curvature**2 * precision + TINY)
        """That of the peak, if the curvature is right."""

    def near(self, point: Vector, distance: Vector) -> Vector:
        """Return the peak, given that it is likely to be about so far from a point."""
        step = (self.peak - point) * distance**2 / (distance**2 + self.variance)
        return np.asarray(point + np.clip(step, -self.width, self.width)).clip(0.0, 1.0)

    def shrunk(self, found: Vector, start: Vector) -> Vector:
        """Keep what was found as far as it is sure, and otherwise shrink the peak to the start."""
        way, spreads = self.peak - start, DISTANCES[:, None] ** 2 + self.variance
        usual = softmax(-(np.log(spreads) + way**2 / spreads).sum(axis=1) / 2) @ DISTANCES**2
        spread = SHARED_SPREAD * usual + LEAST_SPREAD**2 + OWN_SPREAD * (found - start) ** 2
        spread *= 1 + FEW / len(way)
        sure = spread / (spread + self.variance)
        return np.asarray(sure * found + (1 - sure) * (start + sure * way)).clip(0.0, 1.0)


def _positive(mean: Vector, variance: Vector) -> Vector:
    return np.asarray(mean / 2 + np.sqrt(mean**2 / 4 + CAUTION**2 * variance) + TINY)


def _pooled(measured: Vector, precision: Vector) -> tuple[Vector, Vector]:
    """Shrink values towards their mean by empirical Bayes. Return them, and their variances."""
    total = precision.sum()
    mean = measured @ precision / total
    excess = ((measured - mean) ** 2 @ precision - len(measured)) / total
    variety = max(excess, LEAST_VARIETY * max(mean**2, 1 / total))
    variety = variety + OUTLIER * np.maximum((measured - mean) ** 2 - NOISY / precision, 0)
    variance = 1 / (precision + 1 / variety)
    return (measured * precision + mean / variety) * variance, variance


def _skews(pull: Vector, precision: Vector, curvature: Vector) -> tuple[Vector, Vector]:
    """One parameter's skew seldom stands out, so all together first say whether there is any."""
    prior = (LOPSIDED * curvature) ** 2
    variance = prior / (1 + prior * precision)
    evidence = (pull**2 * variance - np.log1p(prior * precision)).sum() / 2
    belief = expit(evidence + math.log(LOPSIDED_ODDS))
    return SKEW * belief * pull * variance, belief * np.sqrt((pull * variance) ** 2 + variance)
