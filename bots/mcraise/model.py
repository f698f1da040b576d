"""The opponent model, and the importance weights that it gives: §4.2.3 of the article.

The article names the model's features and counts six parameters, but gives no formula. Ours is
a softmax over fold, call and raise, mixed with uniform play.
"""

import math

import numpy as np
from numpy.typing import NDArray

from arena.kernels.jit import kernel, leaf
from bots.mcraise.history import MAY_RAISE, OPPONENT, PRESSURE, PRICE, RAISED, ROUND, Evidence
from bots.mcraise.sampling import GRADES, Grades
from bots.mcraise.strength import Shares

Model = tuple[float, float, float, float, float, float]
"""The values of McRaise's parameters, in the order of their declaration."""
Floats = NDArray[np.float64]
TINY = 1e-12


@leaf
def action_probabilities(
    model: Model, strength: float, price: float, pressure: float, may_raise: bool
) -> tuple[float, float, float]:
    """Return q(a | φ) for fold, call and raise.

    The price is the call as a share of the pot after it, and the pressure is the largest
    discounted probability of raising among the player's own opponents.
    """
    raise_strength, fold_strength, sharpness, caution, pot_odds, bluff = model
    felt = strength - caution * pressure
    may_fold = price > 0
    fold = math.exp(sharpness * (fold_strength + pot_odds * price - felt)) if may_fold else 0.0
    raise_ = math.exp(sharpness * (felt - raise_strength)) if may_raise else 0.0
    scale, floor = (1 - bluff) / (fold + 1 + raise_), bluff / (1 + may_fold + may_raise)
    return fold * scale + floor * may_fold, scale + floor, raise_ * scale + floor * may_raise


@kernel
def importance_weights(model: Model, evidence: Evidence, grades: Grades) -> Floats:
    """Return p(s | c) for each sample c, up to a constant: Eq. 14, over opponents and rounds."""
    samples = grades.shape[2]
    weights = np.empty(samples)
    prior, likelihood, excess = np.empty(GRADES), np.empty(GRADES), np.empty(GRADES)
    weights[:] = 1.0
    row, counted = 0, -1
    while row < len(evidence):
        round_, opponent = int(evidence[row, ROUND]), int(evidence[row, OPPONENT])
        graded = grades[min(round_, len(grades) - 1), opponent]
        if len(grades) > 1 or opponent != counted:  # A-priori grades serve every round.
            counted = opponent
            prior[:] = 0.0
            for grade in graded:
                prior[grade] += 1 / samples
        excess[:] = 0.0
        actions = 0
        while row < len(evidence):
            seen = evidence[row]
            if seen[ROUND] != round_ or seen[OPPONENT] != opponent:
                break
            marginal = 0.0  # q(a)
            for grade in range(GRADES):
                _, call, raise_ = action_probabilities(
                    model, (grade + 0.5) / GRADES, seen[PRICE], seen[PRESSURE], seen[MAY_RAISE] > 0
                )
                likelihood[grade] = (raise_ if seen[RAISED] else call) + TINY
                marginal += prior[grade] * likelihood[grade]
            for grade in range(GRADES):
                excess[grade] += likelihood[grade] / marginal
            actions += 1
            row += 1
        for grade in range(GRADES):
            excess[grade] *= 1 / actions
        for i in range(samples):
            weights[i] *= excess[graded[i]]
    return weights


@kernel
def expected_share(model: Model, evidence: Evidence, grades: Grades, shares: Shares) -> float:
    """Return the weighted importance sampling estimate of our share of the pot."""
    weights = importance_weights(model, evidence, grades)
    total = won = 0.0
    for i in range(len(weights)):
        total += weights[i]
        won += weights[i] * shares[i]
    return won / total
