"""A test of a bounded mean that may be looked at after every set (testing by betting).

A gambler stakes a share of their wealth on each set's score beating a line. If the true mean
does not beat it, the wealth is a non-negative supermartingale, so the chance that it ever grows
1/α times is at most α (Ville, 1939; Waudby-Smith and Ramdas, 2024). That holds for any number of
sets and any shape of scores, which matters here: paired scores are mostly zero, and rarely huge.
"""

import math
from collections.abc import Sequence

from arena.stats.moments import Moments
from protocol.errors import ArenaError
from protocol.records import Interval, Json, Stop

MAX_STAKE = 0.9
"""The share of the wealth that the worst possible score would lose."""


class Gambler:
    """Bets that the mean is above a line, or with a negative edge that it is below."""

    def __init__(self, line: float, edge: float, ranges: Sequence[Interval]) -> None:
        self.log_wealth = 0.0
        self._line, self._sign, self._edge = line, math.copysign(1, edge), abs(edge)
        self._caps = [MAX_STAKE / (line - low if edge > 0 else high - line) for low, high in ranges]

    def bet(self, past: Sequence[Moments], scores: Sequence[float]) -> None:
        """Bet on whichever measure of the set promised most growth, judging by the past alone."""
        best = (-math.inf, 0.0)
        for moments, cap, score in zip(past, self._caps, scores):
            lead = self._sign * (moments.mean - self._line) - (moments.stderr or 0.0)
            edge = max(self._edge, lead)
            square = moments.variance + edge * edge
            stake = min(cap, edge / square)  # Kelly's stake, to second order.
            growth = stake * edge - stake * stake * square / 2
            if growth > best[0]:
                best = (growth, stake * self._sign * (score - self._line))
        self.log_wealth += math.log1p(best[1])


class PayoffTest:
    """Decides between a mean of at most ``stop.low`` and one of at least ``stop.high``.

    A set may be measured in several ways that have the same mean, each with its own range.
    """

    def __init__(self, stop: Stop, ranges: Sequence[Interval]) -> None:
        least, most = ranges[0]
        if not (least < stop.low and stop.high < most):
            raise ArenaError(
                f"the test's bounds must lie between {least:g} and {most:g}, as the payoffs do."
            )
        self._stop, self._ranges = stop, ranges
        self._past = [Moments() for _ in ranges]
        self._above = Gambler(stop.low, stop.high - stop.low, ranges)
        self._below = Gambler(stop.high, stop.low - stop.high, ranges)

    def update(self, scores: Sequence[float], weight: float = 1) -> bool | None:
        """Take one set, and return whether the higher hypothesis won, or None to go on.

        If each set so far counts for less than an independent one, so does the log of the wealth.
        """
        for score, (least, most) in zip(scores, self._ranges):
            if not least <= score <= most:
                raise ArenaError(f"a set paid {score:g}, beyond the stakes {least:g} to {most:g}.")
        self._above.bet(self._past, scores)
        self._below.bet(self._past, scores)
        for moments, score in zip(self._past, scores):
            moments.add(score)
        if weight * self._above.log_wealth >= -math.log(self._stop.alpha):
            return True
        return False if weight * self._below.log_wealth >= -math.log(self._stop.beta) else None

    def state(self, weight: float = 1) -> Json:
        """Return the log of the evidence for each hypothesis, and how much it takes."""
        return {
            "evidence": [weight * side.log_wealth + 0.0 for side in (self._below, self._above)],
            "needed": [-math.log(self._stop.beta), -math.log(self._stop.alpha)],
        }
