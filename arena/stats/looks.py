"""Sharing one 5% risk of a false winner among all the times that a run is looked at."""

import math
from statistics import NormalDist

RISK = 0.05
SPARE = 0.005
"""What a match's first verdict leaves of the risk for its extensions."""
EARLY_SETS = 10
"""The scale of the mixture in ``while_running``, which is then narrowest at about 100 sets."""


def at_end(extensions: int, spare: float = SPARE) -> float:
    """Return the confidence of an interval at a run's planned end.

    Extensions take a half, a sixth, a twelfth... of the spare risk, which adds up to all of it.

    >>> [round(at_end(extensions), 5) for extensions in range(4)]
    [0.95, 0.9975, 0.99917, 0.99958]
    """
    return 1 - (spare / (extensions * (extensions + 1)) if extensions else RISK)


def for_verdict(extensions: int) -> float:
    """Return the confidence that it takes to name a winner at a match's planned end."""
    return at_end(extensions) if extensions else 1 - (RISK - SPARE)


def while_running(sets: int) -> float:
    """Return the confidence of one interval, such that those after every set all hold at 95%.

    This is the boundary of Robbins's (1970) normal mixture.
    """
    time = max(sets, 1) / EARLY_SETS
    errors = math.sqrt((1 + 1 / time) * math.log((1 + time) / RISK**2))
    return 1 - 2 * NormalDist().cdf(-errors)
