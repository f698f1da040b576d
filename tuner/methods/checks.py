"""Whether tuning has done harm.

A bot with every parameter perturbed may prefer other values than the bot itself does, and no fit
over perturbed bots can see that. So a few pairs are *checks*, of two kinds. One plays the start
against a point a little beyond the answer, which makes any harm stand out. The other perturbs a
single parameter, to see whether its change is still wanted when the rest are left alone.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, ndtr

from tuner.methods.base import Vector
from tuner.methods.curves import Slopes

BEYOND = 0.5
"""As a share of the way travelled."""
SHARE = 0.055
"""Of the pairs, for the first kind while it is even. It thins out as the answer draws ahead."""
DOUBTFUL, ALARM = 1.4, 2.7
"""Leads of the start, in standard errors: one that gives back half of the most that doubt may,
and one that undoes the run so far."""
MOST_DOUBT = 0.5
"""The point beyond may lose though the answer gains, so only this share is ever given back."""
LARGE = 0.35
"""Nor is a run undone for a mean lead of less than this share of one pair's noise."""
SINGLE_SHARE, MISLED_ODDS = 0.045, 0.12
"""The second kind's share of the pairs, and the odds that the rest mislead a given parameter."""


def beyond(start: Vector, answer: Vector, width: Vector) -> Vector:
    """Return the start's opponent. It keeps within a width, where the bot is known to work."""
    return np.asarray(answer + np.clip(BEYOND * (answer - start), -width, width)).clip(0.0, 1.0)


def added(sums: Vector, kept: float, leads: Vector) -> Vector:
    """Fade the sums of the start's leads, of their squares and of their count, and add to them."""
    return np.asarray(sums * [kept, kept**2, kept**2] + [leads.sum(), leads @ leads, len(leads)])


def alarming(sums: Vector) -> bool:
    """Return whether the harm is both certain and large, which too wide a perturbation causes."""
    return lead(sums) > max(ALARM, LARGE * math.sqrt(sums[2]))


def lead(sums: Vector) -> float:
    """Return the start's lead in standard errors."""
    return float(sums[0] / math.sqrt(sums[1])) if sums[1] else 0.0


def share(sums: Vector) -> float:
    """Return how many of the next pairs should play the start."""
    return SHARE * math.exp(min(lead(sums), 1.0))


def doubt(sums: Vector) -> float:
    """Return the share of the way travelled to give back."""
    return MOST_DOUBT * float(ndtr(2 * (lead(sums) - DOUBTFUL)))


def singled_out(rng: np.random.Generator, rows: int, gains: Vector) -> NDArray[np.intp]:
    """Draw the parameters to perturb alone, in proportion to what their changes seem to gain."""
    count = min(int(SINGLE_SHARE * rows + rng.random()), rows // 4)
    if not gains.any():
        return np.zeros(0, np.intp)
    return rng.choice(len(gains), count, p=gains / gains.sum())


def corrected(start: Vector, peak: Vector, alone: Slopes) -> Vector:
    """Take back as much of each change as the pairs that perturbed it alone speak against."""
    gap, spread = alone.peak - peak, (peak - start) ** 2
    sure = spread / (spread + alone.variance)
    evidence = (sure * gap**2 / alone.variance - np.log1p(spread / alone.variance)) / 2
    moved = peak + expit(evidence + math.log(MISLED_ODDS)) * sure * gap
    return np.asarray(np.clip(moved, np.minimum(start, peak), np.maximum(start, peak)))
