"""Whether tuning has done harm.

A bot with every parameter perturbed may prefer other values than the bot itself does, and no fit
over perturbed bots can see that. So a few pairs, the *checks*, play the start against a point a
little beyond the answer, with no perturbation. Going beyond makes any harm stand out.
"""

import math

import numpy as np
from scipy.special import ndtr

from tuner.methods.base import Vector

BEYOND = 0.5
"""As a share of the way travelled."""
SHARE = 0.05
"""Of the pairs, while the checks are even. They thin out as the answer draws ahead."""
DOUBTFUL, ALARM = 1.4, 2.7
"""Leads of the start, in standard errors: one that halves the answer's changes, and one that
undoes the run so far."""


def beyond(start: Vector, answer: Vector, width: Vector) -> Vector:
    """Return the start's opponent. It keeps within a width, where the bot is known to work."""
    return np.asarray(answer + np.clip(BEYOND * (answer - start), -width, width))


def lead(sums: Vector) -> float:
    """Return the start's lead in standard errors, from the sums of the checks and their squares."""
    return float(sums[0] / math.sqrt(sums[1])) if sums[1] else 0.0


def share(sums: Vector) -> float:
    """Return how many of the next pairs should be checks."""
    return SHARE * math.exp(min(lead(sums), 1.0))


def doubt(sums: Vector) -> float:
    """Return the share of the way travelled to give back."""
    return float(ndtr(2 * (lead(sums) - DOUBTFUL)))
