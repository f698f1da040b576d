"""Running means and variances, and the confidence intervals that follow from them."""

import math
from statistics import NormalDist

Z95 = NormalDist().inv_cdf(0.975)
"""Standard errors in half a 95% interval, for many values. For a known count, see ``margin``."""


class Moments:
    """The mean and variance of a stream of numbers (Welford, 1962)."""

    __slots__ = ("_squares", "count", "mean")

    def __init__(self) -> None:
        self.count = 0
        self.mean = 0.0
        self._squares = 0.0

    def add(self, value: float) -> None:
        self.count += 1
        surprise = value - self.mean
        self.mean += surprise / self.count
        self._squares += surprise * (value - self.mean)

    @property
    def variance(self) -> float:
        """The sample variance, or 0 before there are two values."""
        return self._squares / (self.count - 1) if self.count > 1 else 0.0

    @property
    def stderr(self) -> float | None:
        """The standard error of the mean, which takes two values."""
        return math.sqrt(self.variance / self.count) if self.count > 1 else None


def margin(stderr: float, count: int | None, confidence: float = 0.95) -> float:
    """Return half the width of Student's interval for the mean of at least two values.

    The quantile is exact for two or three values, and beyond them a series (Fisher, 1925) within
    1% of it. That spares every match the time that scipy takes to import. With no count, the
    interval is the normal one.
    """
    df = math.inf if count is None else count - 1
    if df == 1:
        return stderr * math.tan(math.pi * confidence / 2)
    if df == 2:
        return stderr * confidence * math.sqrt(2 / (1 - confidence**2))
    z = NormalDist().inv_cdf((1 + confidence) / 2)
    terms = (
        z,
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
    )
    return stderr * sum(term / float(df) ** power for power, term in enumerate(terms))
