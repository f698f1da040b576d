"""A hand's moves with the situation of each, and how likely a model makes them."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from arena.games.poker.dealing import Ints
from arena.kernels.jit import inlined, kernel
from bots.mcraise.adaptive.pool import LEVELS, probabilities, stage_of
from bots.mcraise.history import read_history
from bots.mcraise.mcts.betting import CALL, FOLD, Seats, Spot, bet, from_history, price_and_pressure
from bots.mcraise.model import TINY, Floats
from bots.mcraise.sampling import GRADES, Grades

Moves = NDArray[np.float64]
"""A row for each move, with these columns."""
SEAT, STAGE, ACTION, PRICE, PRESSURE, MAY_RAISE = range(6)
LETTERS = "crf"
"""In the order of CALL, RAISE and FOLD."""


@lru_cache(maxsize=8192)
def moves_by_seat(text: str, players: int) -> list[Moves]:
    """Return each seat's moves in a betting string."""
    actions = np.array([LETTERS.index(letter) for letter in text.replace("/", "")], np.int64)
    moves = _replay(*from_history(read_history("", players, 0)), actions)
    return [moves[moves[:, SEAT] == seat] for seat in range(players)]


@kernel
def _replay(spot: Spot, seats: Seats, actions: Ints) -> Moves:
    moves = np.empty((len(actions), MAY_RAISE + 1))
    for i, action in enumerate(actions):
        move = moves[i]
        move[SEAT], move[STAGE], move[ACTION] = spot.actor, stage_of(spot), action
        move[PRICE], move[PRESSURE] = price_and_pressure(spot, seats)
        move[MAY_RAISE] = spot.raises_left > 0
        spot = bet(spot, seats, action)
    return moves


@inlined
def chance(model: Floats, move: Floats, grade: int) -> float:
    """Return the probability of a move. It is never 0, since a forfeit folds even for free."""
    price, pressure, may_raise = move[PRICE], move[PRESSURE], move[MAY_RAISE] > 0
    fold, call, raise_ = probabilities(model, grade, price, pressure, may_raise)
    return TINY + (fold if move[ACTION] == FOLD else call if move[ACTION] == CALL else raise_)


@kernel
def hand_chances(models: Floats, moves: Moves, grades: Grades) -> Floats:
    """Return each move's probability with each hand, given ``grades[round, hand]``.

    The player has a model for each stage.
    """
    chances, by_grade = np.empty((len(moves), grades.shape[1])), np.empty(GRADES)
    for i in range(len(moves)):
        stage = int(moves[i, STAGE])
        for grade in range(GRADES):
            by_grade[grade] = chance(models[stage], moves[i], grade)
        for hand, grade in enumerate(grades[stage // LEVELS]):
            chances[i, hand] = by_grade[grade]
    return chances


@kernel
def model_chances(pool: Floats, move: Floats, belief: Floats) -> Floats:
    """Return a move's probability under each model, given a weight for each grade."""
    chances = np.zeros(len(pool))
    for grade, weight in enumerate(belief):
        if weight:
            for i in range(len(pool)):
                chances[i] += weight * chance(pool[i], move, grade)
    return chances
