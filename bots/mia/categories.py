"""The move categories of realisation-probability search (Tsuruoka et al., 2002).

A category is whether a move captures, the regions that it leaves and reaches, and how it changes
the piece's distance from its side's centre of mass.
"""

import math
from collections.abc import Iterable
from itertools import product

import numpy as np
from numpy.typing import NDArray

KINDS = ("quiet", "capture")
REGIONS = ("corner", "edge", "outer", "inner", "centre")
"""The corners, the other edge squares, and the three rings within."""
MOTIONS = ("in3", "in2", "in1", "level", "out1", "out2")
"""The change of distance in king moves. The first and last stand for greater ones too."""
LEVEL = MOTIONS.index("level")
TRAITS = (KINDS, REGIONS, REGIONS, MOTIONS)
CATEGORIES = ["-".join(parts) for parts in product(*TRAITS)]

ONE_PLY_ODDS = 0.25
"""A move this likely to be played costs one ply."""
EVEN_ODDS = 1 / 30
"""The odds of a move of which nothing is known."""
EVEN_COST = math.log(EVEN_ODDS, ONE_PLY_ODDS)
LEAST_COST = 0.5
GREATEST_COST = 4.0
SMOOTHING = 30
"""Each category is counted as if it had also been open so many times, and played as any move."""


def region(square: int) -> int:
    """Return a square's index in ``REGIONS``."""
    rings = [min(line, 7 - line) for line in divmod(square, 8)]
    return min(rings) + 1 if any(rings) else 0


def costs_from_counts(played: Iterable[int], available: Iterable[int]) -> NDArray[np.float64]:
    """Return each category's cost in plies: −log of how often it was played when it could be."""
    hits, chances = np.fromiter(played, float), np.fromiter(available, float)
    odds = (hits + SMOOTHING * hits.sum() / chances.sum()) / (chances + SMOOTHING)
    costs: NDArray[np.float64] = np.log(odds) / np.log(ONE_PLY_ODDS)
    return costs.clip(LEAST_COST, GREATEST_COST)
