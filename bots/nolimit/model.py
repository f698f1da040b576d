"""The opponent model: what each action says of a sampled hand, and who would fold to a raise.

An opponent is taken to act on a hand's rank among the hands that it may still hold, from 0 for
the worst to 1 for the best. So each further raise means more, however deep the stacks are.
"""

import math

import numpy as np
from numpy.typing import NDArray

from arena.kernels.jit import kernel, leaf
from bots.mcraise.sampling import GRADES, Grades
from bots.mcraise.strength import Shares

Floats = NDArray[np.float64]
Model = tuple[float, float, float, float, float]
"""The values of ``tell``, ``folds``, ``bluff``, ``trap`` and ``sharpness``."""
Evidence = Floats
"""A row for each action of an opponent still in the hand, in order, with these columns."""
ROUND, OPPONENT, FACED, RAISED = range(4)
"""FACED is the call as a share of the pot. RAISED is the raise as a share of the pot after a
call, 0 for a call, and below 0 for a call where no raise was allowed."""
USUAL_RAISE = 0.75
TINY = 1e-9


@leaf
def above(rank: float, threshold: float, sharpness: float) -> float:
    """Return how surely a hand is played as one over a threshold. Narrow tops have sharp edges."""
    return 1 / (1 + math.exp(min(sharpness * (threshold - rank) / (1 - threshold + TINY), 50.0)))


@leaf
def stays(model: Model, rank: float, faced: float) -> float:
    """Return the chance of not folding. With ``folds`` at 1, a bluff just breaks even."""
    _, folds, _, _, sharpness = model
    return above(rank, 1 - (1 - faced) ** folds, sharpness) if faced > 0 else 1.0


@leaf
def likelihood(model: Model, rank: float, faced: float, raised: float) -> float:
    """Return how likely a hand was to take an action. The larger a raise, the fewer make it."""
    tell, _, bluff, trap, sharpness = model
    top: float = (1 + (raised if raised > 0 else USUAL_RAISE)) ** -tell
    strong = above(rank, 1 - top, sharpness)
    if raised > 0:
        return strong + bluff * top
    return stays(model, rank, faced) * (1 - (1 - trap) * strong * (raised == 0))


@leaf
def rank_grades(graded: Grades, weights: Floats, ranks: Floats) -> None:
    """Fill in each grade's rank: the weight of the worse samples, and half of its own."""
    for grade in range(GRADES):
        ranks[grade] = 0.0
    total = below = 0.0
    for i in range(len(weights)):
        ranks[graded[i]] += weights[i]
        total += weights[i]
    for grade in range(GRADES):
        own = ranks[grade]
        ranks[grade] = (below + own / 2) / total
        below += own


@kernel
def sample_weights(model: Model, evidence: Evidence, grades: Grades) -> Floats:
    """Return each sample's probability, given the opponents' actions."""
    weights, by_grade = np.ones(grades.shape[2]), np.empty(GRADES)
    for seen in evidence:
        graded = grades[int(seen[ROUND]), int(seen[OPPONENT])]
        rank_grades(graded, weights, by_grade)
        for grade in range(GRADES):
            by_grade[grade] = likelihood(model, by_grade[grade], seen[FACED], seen[RAISED]) + TINY
        total = 0.0
        for i in range(len(weights)):
            weights[i] *= by_grade[graded[i]]
            total += weights[i]
        for i in range(len(weights)):
            weights[i] /= total
    return weights


@kernel
def expected_takings(
    model: Model, evidence: Evidence, grades: Grades, shares: Shares, pot: float, raises: Floats
) -> Floats:
    """Return the chips that we take from the pot after a call, and then after each raise.

    ``pot`` has our call in it, and ``raises`` are what we might add to that. Opponents then fold
    or call, and the hand is checked down.
    """
    weights, now = sample_weights(model, evidence, grades), grades[len(grades) - 1]
    opponents, samples = now.shape
    ranks, staying = np.empty((opponents, GRADES)), np.empty((opponents, GRADES))
    for opponent in range(opponents):
        rank_grades(now[opponent], weights, ranks[opponent])
    takings, total = np.zeros(1 + len(raises)), 0.0
    for i in range(samples):
        takings[0] += weights[i] * shares[i] * pot
        total += weights[i]
    for size in range(len(raises)):
        added = raises[size]
        for opponent in range(opponents):
            for grade in range(GRADES):
                staying[opponent, grade] = stays(
                    model, ranks[opponent, grade], added / (pot + added)
                )
        for i in range(samples):
            all_fold, callers = 1.0, 0.0
            for opponent in range(opponents):
                all_fold *= 1 - staying[opponent, now[opponent, i]]
                callers += staying[opponent, now[opponent, i]]
            called = shares[i] * ((1 - all_fold) * (pot + added) + callers * added)
            takings[1 + size] += weights[i] * (all_fold * (pot + added) + called)
    for action in range(len(takings)):
        takings[action] /= total
    return takings
