"""The generalised sequential probability ratio test between two Elo differences."""

import math
from collections.abc import Sequence

from arena.stats.elo import expected_score, mean_and_deviation, nelo_scale, set_scores
from protocol.errors import ArenaError
from protocol.records import Json, Stop

MAX_ELO = {"logistic": 2000.0, "normalised": 500.0}
"""Far beyond ±500, the normalised model's iteration no longer settles."""
EMPTY = 0.001
"""Stands in for a count of zero."""
MAX_STEPS = 100


def llr(counts: Sequence[float], stop: Stop) -> float:
    """Return the log-likelihood ratio of the higher hypothesis to the lower."""
    limit = MAX_ELO[stop.model]
    if max(abs(stop.low), abs(stop.high)) > limit:
        hint = " The logistic model takes wider ones." if stop.model == "normalised" else ""
        raise ArenaError(f"{stop.model} Elo bounds must be from {-limit:g} to {limit:g}.{hint}")
    return _llr_and_stride(counts, stop)[0]


def _llr_and_stride(counts: Sequence[float], stop: Stop) -> tuple[float, float]:
    """Also return about the most that one more set can move the ratio."""
    n = [count or EMPTY for count in counts]
    q = [count / sum(n) for count in n]
    fit = _fit_logistic if stop.model == "logistic" else _fit_normalised
    ratios = [math.log(p1 / p0) for p0, p1 in zip(fit(q, stop.low), fit(q, stop.high))]
    return sum(count * ratio for count, ratio in zip(n, ratios)), max(map(abs, ratios))


def _fit_logistic(q: list[float], elo: float) -> list[float]:
    """Return the likeliest distribution whose mean is the score of an Elo difference."""
    return _tilt(q, [a - expected_score(elo) for a in set_scores(q)], 0.0)[0]


def _fit_normalised(q: list[float], nelo: float) -> list[float]:
    """Return the likeliest distribution whose mean is t standard deviations above ½."""
    target = nelo / nelo_scale(q)
    p, lam = [1 / len(q)] * len(q), 0.0
    for step in range(MAX_STEPS):
        # From the uniform start a large t has no solution, so it is approached in stages.
        t = math.copysign(min(abs(target), 0.5 * 1.2**step), target)
        mu, sigma = mean_and_deviation(p)
        phi = [a - 0.5 - t * sigma / 2 * (1 + ((a - mu) / sigma) ** 2) for a in set_scores(q)]
        previous, (p, lam) = p, _tilt(q, phi, lam)
        if t == target and max(abs(new / old - 1) for new, old in zip(p, previous)) < 1e-7:
            break
    return p


def _tilt(q: list[float], phi: list[float], guess: float) -> tuple[list[float], float]:
    """Return p = q / (1 + λφ), and the λ that makes the mean of φ under p zero.

    That mean falls as λ rises, and no p exceeds 1, which brackets λ for Newton's method.
    """
    low = max((share - 1) / f for share, f in zip(q, phi) if f > 0)
    high = min((share - 1) / f for share, f in zip(q, phi) if f < 0)
    lam = guess if low < guess < high else 0.0
    for _ in range(MAX_STEPS):
        mean = slope = reach = 0.0
        for share, f in zip(q, phi):
            term = f / (1 + lam * f)
            mean += share * term
            slope += share * term * term
            reach += abs(term)
        step = mean / slope
        if abs(step) * reach < 1e-11:
            break
        low, high = (lam, high) if mean > 0 else (low, lam)
        lam = lam + step if low < lam + step < high else (low + high) / 2
    return [share / (1 + lam * f) for share, f in zip(q, phi)], lam


class Sprt:
    """Follows a list of counts as it grows, until the ratio leaves Wald's (1945) bounds."""

    def __init__(self, stop: Stop, counts: list[int]) -> None:
        self._stop, self._counts = stop, counts
        self._lower = math.log(stop.beta / (1 - stop.alpha))
        self._upper = math.log((1 - stop.beta) / stop.alpha)
        self._rest = 0
        llr(counts, stop)  # Refuses bounds that are out of range.

    def update(self, weight: float = 1) -> bool | None:
        """After one more set, return whether the higher hypothesis won, or None to go on.

        If each set counts for less than an independent one, so does the ratio.
        """
        if self._rest:
            self._rest -= 1
            return None
        ratio, stride = _llr_and_stride(self._counts, self._stop)
        ratio *= weight
        distance = min(self._upper - ratio, ratio - self._lower)
        if distance <= 0:
            return ratio > 0
        # The ratio costs more than a game does, so it rests while no bound is within reach.
        self._rest = int(min(distance / (2 * stride + 1e-12), sum(self._counts) / 4))
        return None

    def state(self, weight: float = 1) -> Json:
        """Return the ratio, and the bounds at which the test ends."""
        ratio = weight * llr(self._counts, self._stop) if weight and any(self._counts) else 0.0
        return {"llr": ratio, "lower": self._lower, "upper": self._upper}
