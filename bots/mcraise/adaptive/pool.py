"""The opponent models to choose among. Each is a row of values for ``OPPONENT_MODEL``."""

from itertools import product

import numpy as np

from arena.kernels.jit import inlined
from bots.mcraise.mcts.betting import RAISES, Spot
from bots.mcraise.model import Floats, action_probabilities
from bots.mcraise.sampling import GRADES

ALWAYS, NEVER = -1.0, 2.0
"""As ``raise_strength``. As ``fold_strength``, ``-NEVER`` never folds."""
STYLES = {
    "knows the odds": (0.55, 0.0, 15.0, 0.1, 1.0, 0.05),
    "plays its share": (0.5, 0.05, 30.0, 0.3, 1.0, 0.01),
    "tight": (0.7, 0.3, 15.0, 0.1, 1.0, 0.05),
    "loose": (0.4, -0.2, 15.0, 0.1, 1.0, 0.1),
    "calls": (NEVER, -NEVER, 40.0, 0.0, 1.0, 0.002),
    "raises": (ALWAYS, -NEVER, 40.0, 0.0, 1.0, 0.002),
    "random": (0.5, 0.0, 1.0, 0.0, 1.0, 1.0),
}
"""A few that differ widely, for a method that must play each to judge it."""
USUAL = 0
"""The place of the style that an opponent is taken to have at first: ``mcraise-mcts``'s."""

RAISE_STRENGTHS = (ALWAYS, 0.2, 0.3, 0.38, 0.44, 0.48, 0.52, 0.56, 0.62, 0.68, 0.76, 0.85, NEVER)
FOLD_STRENGTHS = (-NEVER, -0.16, -0.08, 0.0, 0.08, 0.16, 0.24, 0.34, 0.48, 0.7)
NOISES = ((40.0, 0.002), (20.0, 0.01), (10.0, 0.05), (15.0, 0.4))
"""Pairs of ``sharpness`` and ``bluff``."""
CAUTIONS = (0.0, 0.25)
VARIED = [
    (raising, folding, sharpness, caution, 1.0, bluff)
    for raising, folding, (sharpness, bluff), caution in product(
        RAISE_STRENGTHS, FOLD_STRENGTHS, NOISES, CAUTIONS
    )
]
POOL = np.array([*STYLES.values(), *VARIED])

LEVELS = 3
STAGES = len(RAISES) * LEVELS
"""An opponent has a model for each round before a bet, after a bet, and after a raise."""


@inlined
def stage_of(spot: Spot) -> int:
    return spot.round * LEVELS + min(RAISES[spot.round] - spot.raises_left, LEVELS - 1)


@inlined
def probabilities(
    row: Floats, grade: int, price: float, pressure: float, may_raise: bool
) -> tuple[float, float, float]:
    """Return a model's chances of folding, calling and raising."""
    model = row[0], row[1], row[2], row[3], row[4], row[5]
    strength = (grade + 0.5) / GRADES
    return action_probabilities(model, strength, price, pressure, may_raise)
