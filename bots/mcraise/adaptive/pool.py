"""The opponent models to choose among.

A move answers up to two questions: whether to stay in, and then whether to raise. A model has a
rule for each question at each stage of the betting. The rules are chosen apart, so that a player
who raises at random is not taken to fold at random too.
"""

import math
from itertools import product

import numpy as np

from arena.kernels.jit import inlined
from bots.mcraise.mcts.betting import AGGRESSION, RAISES, Seats, Spot
from bots.mcraise.model import Floats
from bots.mcraise.sampling import GRADES

STAYING, RAISING = QUESTIONS = range(2)
Rule = tuple[float, float, float, float, float]
THRESHOLD, SHARPNESS, CAUTION, LEAST, MOST = range(5)
"""The chance of a yes rises from LEAST to MOST as the hand's strength passes the THRESHOLD."""
RARE = 0.001

LEVELS = 3
"""A player acts before a bet, after a bet, or after a raise."""
STAGES = 2 * len(RAISES) * LEVELS
"""Each level of each round for a player who has not raised in this hand, then for one who has."""


def blind(rate: float) -> Rule:
    """Return the rule that says yes so often, whatever the hand."""
    return 0.0, 0.0, 0.0, rate, rate


def by_strength(
    stay_at: float, raise_at: float, sharpness: float, caution: float, slips: float
) -> tuple[Rule, Rule]:
    """Return the rules of a player who goes by two thresholds, but for a share of slips."""
    shape = sharpness, caution, slips, 1 - slips
    return (stay_at, *shape), (raise_at, *shape)


STYLES = {
    "knows the odds": by_strength(0.0, 0.55, 15.0, 0.1, 0.02),
    "plays its share": by_strength(0.05, 0.5, 30.0, 0.3, 0.005),
    "tight": by_strength(0.3, 0.7, 15.0, 0.1, 0.02),
    "loose": by_strength(-0.2, 0.4, 15.0, 0.1, 0.04),
    "calls": (blind(1 - RARE), blind(RARE)),
    "raises": (blind(1 - RARE), blind(1 - RARE)),
    "random": (blind(2 / 3), blind(1 / 2)),
}
"""A few that differ widely, for a method that must play each to judge it."""
USUAL = "knows the odds"
"""The style that an opponent is taken to have at first. It is close to ``mcraise-mcts``'s."""

RATES = (RARE, 0.02, *np.linspace(0.05, 0.95, 19), 0.98, 1 - RARE)
THRESHOLDS = (*np.linspace(-0.16, 0.32, 7), 0.38, *np.linspace(0.44, 0.6, 5), 0.68, 0.76, 0.85)
SHARPNESSES = (8.0, 20.0, 50.0)
CAUTIONS = (0.0, 0.25)
BOUNDS = ((RARE, 1 - RARE), (0.03, 0.97), (0.2, 0.8), (RARE, 0.6), (0.3, 1 - RARE))
GRADED = [
    (*curve, *bounds) for *curve, bounds in product(THRESHOLDS, SHARPNESSES, CAUTIONS, BOUNDS)
]
POOL = np.array([*map(blind, RATES), *GRADED])
"""The rules for either question."""
LOG_PRIOR = np.repeat([1.5, 0.0], [len(RATES), len(GRADED)])
"""Blind rules get a head start, or one of the many others would fit a few answers by luck."""


def model_of(rules: tuple[Rule, Rule]) -> Floats:
    """Return ``model[question, stage]`` for a player who has the same rules at every stage."""
    return np.repeat(np.array(rules)[:, None], STAGES, axis=1)


@inlined
def stage_of(spot: Spot, seats: Seats) -> int:
    """Return the actor's stage.

    Its own earlier raises count, since they may come of something that strength leaves out, and
    that lasts all hand. Otherwise each further raise would pass for new proof of strength.
    """
    level = min(RAISES[spot.round] - spot.raises_left, LEVELS - 1)
    has_raised = seats[spot.actor, AGGRESSION] > 0
    return (int(has_raised) * len(RAISES) + spot.round) * LEVELS + level


@inlined
def round_of(stage: int) -> int:
    return stage // LEVELS % len(RAISES)


@inlined
def chance_of_yes(rule: Floats, grade: int, price: float, pressure: float) -> float:
    """Return how often a rule says yes. Only staying in has a price."""
    felt = (grade + 0.5) / GRADES - rule[CAUTION] * pressure - price
    rise = 1 / (1 + math.exp(rule[SHARPNESS] * (rule[THRESHOLD] - felt)))
    return float(rule[LEAST] + (rule[MOST] - rule[LEAST]) * rise)
