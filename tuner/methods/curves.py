"""A cubic for each parameter, fitted to all the pairs, as in docs/measuring/tuner-method.md.

A value x, played while the iterate was θ, scores slope × x − curvature × (x² + skew × (x − θ)³).
Both x and θ are measured from the origin.
"""

import math

import numpy as np
from scipy.special import erfcx, softmax

from tuner.methods.base import Matrix, Vector

DISTANCES, SKEWS = np.geomspace(0.005, 0.5, 14), np.geomspace(0.03, 10, 14)
"""What the typical distance to a peak might be, and the typical skew."""
VARIETY = 0.4
"""How much the logarithm of a parameter's own scale differs from that of the typical one."""
CAUTION = 2.0
"""So many of its variances are added to a squared curvature, before it is divided by."""
STEEP = 2.0
"""A curvature's prior mean is at least what was measured, less so many standard errors."""
FLOOR = 1e-4
"""The least share of a precision that is relied on, which keeps the arithmetic finite."""


class Curves:
    """Each parameter's curvature, skew and peak, in the scores' own unit."""

    def __init__(self, shapes: Matrix, jumps: Matrix, slopes: Matrix, width: Vector) -> None:
        """Take the sums of §2 and §3, divided by the noise's variance."""
        (even, cross, even_score), (_, odd, odd_score) = beyond_slope(shapes)
        even = np.maximum(even, FLOOR * slopes[0] * width**2)
        error = max(jumps[0].sum(), FLOOR * even.sum()) ** -0.5
        usual = _positive(jumps[1].sum() * error**2, error) + error
        self.curvature, doubt = curvatures(even_score / even, even**-0.5, usual)
        odd = np.maximum(odd - cross * doubt * cross, FLOOR * slopes[0] * width**4)
        measured = (odd_score - cross * self.curvature) / odd / self.curvature
        kept, skew_doubt = shrink(measured, 1 / odd / self.curvature**2, SKEWS)
        self.skew = kept * measured
        self.skew_size: Vector = np.sqrt(self.skew**2 + skew_doubt)
        """Its root mean square, which stays large until the games show that it is small."""

        # §4: one step of Newton's method from the mean iterate.
        _, squares, cubes, slope, iterate = slopes / slopes[0]
        off_centre, bias = -squares / 2 - iterate, -cubes / 2
        safe = np.sqrt(self.curvature**2 + CAUTION * doubt)
        half_slope = slope / 2 + self.curvature * (off_centre + self.skew * bias)
        variance = 1 / (4 * slopes[0]) + doubt * off_centre**2
        variance += skew_doubt * (self.curvature * bias) ** 2
        at_origin = half_slope + self.curvature * iterate
        self.belief, _ = shrink(at_origin / safe, variance / safe**2, DISTANCES)
        """The share of the way from the origin that the games bear out."""
        peak = self.belief * (iterate + half_slope / safe)
        self.peak: Vector = np.clip(peak, iterate - width, iterate + width)


def beyond_slope(sums: Matrix) -> Matrix:
    """Return the normal equations of curvature and skew, with the slope eliminated."""
    return np.asarray(sums[1:, 1:] - sums[1:, :1] / sums[0, 0] * sums[:1, 1:])


def curvatures(measured: Vector, error: Vector, usual: Vector) -> tuple[Vector, Vector]:
    """Return the posterior means and variances, under an exponential prior (§3)."""
    prior = np.maximum(usual, measured - STEEP * error)
    centre = measured - error**2 / prior
    mean = np.maximum(_positive(centre, error), FLOOR * np.minimum(prior, error))
    return mean, np.clip(error**2 - mean * (mean - centre), 0, mean**2)


def shrink(measured: Vector, variance: Vector, scales: Vector) -> tuple[Vector, Vector]:
    """Return the share of each value to believe, and its posterior variance (§3).

    Each is normal about zero on a scale of its own, and those scales lie about one that all share.
    """
    own_given_shared = softmax(-((np.log(scales / scales[:, None]) / VARIETY) ** 2) / 2, axis=1)
    spread = scales[:, None] ** 2 + variance
    given_own = softmax(-(np.log(spread) + measured**2 / spread) / 2, axis=0)
    given_shared = own_given_shared @ given_own
    shared = softmax(np.log(given_shared).sum(axis=1))
    own = given_own * (own_given_shared.T @ (shared[:, None] / given_shared))
    kept = scales[:, None] ** 2 / spread
    squares = kept * variance + (kept * measured) ** 2
    share = (own * kept).sum(axis=0)
    return share, np.maximum((own * squares).sum(axis=0) - (share * measured) ** 2, 0)


def _positive(mean: Vector, error: Vector) -> Vector:
    """Return the mean of a normal variable, given that it is above zero."""
    return np.asarray(mean + error * math.sqrt(2 / math.pi) / erfcx(-mean / error / math.sqrt(2)))
