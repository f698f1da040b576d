"""Choosing actions in compiled code: by weight, by UCB, and by Smooth UCT's mixture of the two.

Each function takes its randomness as one uniform ``draw`` from [0, 1), and arrays that hold the
legal actions alone.
"""

import math

import numpy as np
from numpy.typing import NDArray

from arena.kernels.jit import inlined

Vector = NDArray[np.float64]


@inlined
def total(weights: Vector) -> float:
    """Return the sum of a few numbers."""
    result = 0.0
    for i in range(len(weights)):
        result += weights[i]
    return result


@inlined
def sample(weights: Vector, draw: float) -> int:
    """Return an index with probability in proportion to its weight."""
    left = draw * total(weights)
    index = 0
    for i in range(len(weights) - 1):
        left -= weights[i]
        index += left >= 0.0
    return index


@inlined
def upper_confidence(visits: Vector, means: Vector, c: float, draw: float) -> int:
    """Return an untried action at random, or else the one with the best Q + c √(log N / n)."""
    count = len(visits)
    untried = 0
    for action in range(count):
        untried += visits[action] == 0.0
    if untried:
        skip = int(draw * untried)
        for action in range(count):
            if visits[action] == 0.0:
                if not skip:
                    return action
                skip -= 1
    logarithm = math.log(total(visits))
    best, best_bound = 0, -math.inf
    for action in range(count):
        bound = means[action] + c * math.sqrt(logarithm / visits[action])
        if bound > best_bound:
            best, best_bound = action, bound
    return best


@inlined
def smooth_uct(
    visits: Vector, means: Vector, c: float, gamma: float, eta: float, d: float, draw: float
) -> int:
    """Select by UCB with probability max(γ, η / (1 + d √N)), else by the average strategy.

    This is Smooth UCT (Heinrich and Silver, 2015). With γ = 1 it is plain UCT.
    """
    seen = total(visits)
    chance = max(gamma, eta / (1.0 + d * math.sqrt(seen))) if seen else 1.0
    if draw < chance:
        return upper_confidence(visits, means, c, draw / chance)
    return sample(visits, (draw - chance) / (1.0 - chance))


@inlined
def record(visits: Vector, means: Vector, action: int, reward: float) -> None:
    """Count a visit to an action, and move its mean toward the reward."""
    visits[action] += 1.0
    means[action] += (reward - means[action]) / visits[action]
