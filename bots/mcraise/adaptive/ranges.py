"""The hands that an opponent may hold, and their grades on the board."""

from typing import NamedTuple

import numpy as np

from arena.games.poker.cards import pack
from arena.games.poker.dealing import Ints, deck_without, draw, noise
from arena.games.poker.evaluator import load_table
from arena.games.poker.tables import Table
from arena.kernels.jit import kernel
from bots.mcraise.sampling import BOARD_SIZES, Grades, grade, preflop_grades
from bots.mcraise.strength import draw_runouts, look_up_hands, rate_on_runouts

Effort = tuple[int, int]
"""The runouts on which a hand is rated, and the rivals on all of them together."""
FINE: Effort = 64, 384


class Hands(NamedTuple):
    holes: Ints
    grades: Grades
    """By round so far, and hand."""


def graded(size: int, holes: Ints, board: list[str], seed: int) -> Hands:
    """Grade hands for each round up to the board's."""
    table, cards = load_table(size), pack(board)
    grades = np.empty((BOARD_SIZES.index(len(board)) + 1, len(holes)), np.uint8)
    look_up_hands(preflop_grades(size), size, holes, grades[0])
    for round_ in range(1, len(grades)):
        grades[round_] = grade_round(table, size, holes, cards, round_, FINE, seed)
    return Hands(holes, grades)


@kernel
def draw_groups(gone: int, size: int, count: int, seed: int) -> Ints:
    """Return random groups of cards that are not in a mask.

    A deck is dealt out before it is shuffled again, so that no card is much more common by luck.
    """
    deck, groups = deck_without(gone), np.zeros(count, np.int64)
    for i in range(count if size else 0):
        groups[i] = draw(deck, i % (len(deck) // size) * size, size, noise(seed, i))
    return groups


@kernel
def grade_round(
    table: Table, size: int, holes: Ints, board: int, round_: int, effort: Effort, seed: int
) -> Grades:
    """Return the hands' grades on the board cards that a round after the first shows."""
    count, rivals = effort
    count = 1 if round_ == len(BOARD_SIZES) - 1 else count
    strengths, grades = np.empty(len(holes), np.float32), np.empty(len(holes), np.uint8)
    runouts = draw_runouts(table, size, board, BOARD_SIZES[round_], count, rivals // count, seed)
    rate_on_runouts(table, size, holes, runouts, strengths)
    for i in range(len(holes)):
        grades[i] = grade(strengths[i])
    return grades
