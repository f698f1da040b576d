"""Elo figures from how often each score of a set came up.

Counts are of the first bot's half points in a set, from none to all. Pairs of games give the
five counts of the pentanomial model.
"""

import math
from collections.abc import Sequence
from statistics import NormalDist

from arena.stats.moments import Z95
from protocol.records import Json, MatchTest

ELO_PER_LOGIT = 400 / math.log(10)
WIDER = 1.1


def shown_margin(test: MatchTest) -> float | None:
    """Return Elo's usual margin, unless its interval is much wider than that says, or open."""
    half, low, high = test.elo_margin, test.elo_low, test.elo_high
    if not isinstance(half, float) or (low is None) != (high is None):
        return None
    return half if (high or 0) - (low or 0) <= 2 * half * WIDER else None


def set_scores(counts: Sequence[float]) -> list[float]:
    """Return the score that each count stands for."""
    return [index / (len(counts) - 1) for index in range(len(counts))]


def mean_and_deviation(weights: Sequence[float]) -> tuple[float, float]:
    """Return those of a set's score, given counts or probabilities."""
    scores, total = set_scores(weights), sum(weights)
    mean = sum(w * a for w, a in zip(weights, scores)) / total
    return mean, math.sqrt(sum(w * (a - mean) ** 2 for w, a in zip(weights, scores)) / total)


def expected_score(elo: float) -> float:
    """Return the mean score of a bot that leads by so much logistic Elo."""
    return 1 / (1 + math.exp(-elo / ELO_PER_LOGIT))


def elo_of(score: float) -> float | None:
    """Return the logistic Elo difference behind a score, or None if it is infinite."""
    return ELO_PER_LOGIT * math.log(score / (1 - score)) if 0 < score < 1 else None


def nelo_scale(counts: Sequence[float]) -> float:
    """Return the normalised Elo of a lead of one standard deviation of a set's score."""
    legs = (len(counts) - 1) / 2
    return 2 * ELO_PER_LOGIT / math.sqrt(legs)


def elo_figures(counts: Sequence[int], weight: float = 1) -> Json:
    """Return Elo and normalised Elo with their 95% margins, and the likelihood of superiority.

    A figure is None where the sets so far make it infinite or leave it undefined. Each
    set counts for ``weight`` independent ones.
    """
    figures: Json = dict.fromkeys(["elo", "elo_margin", "nelo", "nelo_margin", "los"])
    if any(counts):
        mean, deviation = mean_and_deviation(counts)
        figures["elo"] = elo_of(mean)
        if max(counts) < sum(counts) and (sets := weight * sum(counts)):
            stderr = deviation / math.sqrt(sets)
            low, high = elo_of(mean - Z95 * stderr), elo_of(mean + Z95 * stderr)
            figures["elo_margin"] = None if low is None or high is None else (high - low) / 2
            figures["nelo"] = (mean - 0.5) / deviation * nelo_scale(counts)
            figures["nelo_margin"] = Z95 / math.sqrt(sets) * nelo_scale(counts)
            figures["los"] = NormalDist().cdf((mean - 0.5) / stderr)
    return figures | {"counts": list(counts)}
