"""The deals that a search plays out, with all that it needs to know of their cards."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.games.poker.dealing import Ints, deck_without, draw, noise
from arena.games.poker.evaluator import cards_mask, evaluate, read_board, read_hand
from arena.games.poker.tables import Table
from arena.kernels.jit import inlined, kernel
from bots.mcraise.sampling import BOARD_SIZES, Grades, grade_hands
from bots.mcraise.strength import Shares

ROUNDS = len(BOARD_SIZES)
DEALS_PER_BOARD = 8
"""Grading hands on a board is mostly a fixed cost, so several deals share each completion."""
Values = NDArray[np.int16]
HIGH, LOW = 0, 1


class Deals(NamedTuple):
    """The players are those still in the hand, numbered from 0 in seat order."""

    grades: Grades
    """By round, player and deal. Each comes from that player's cards and that round's board."""
    values: Values
    """By deal and player, the HIGH and LOW at the showdown."""

    @classmethod
    def empty(cls, players: int, at_least: int) -> "Deals":
        """Return room for a whole number of boards' deals."""
        count = -(-at_least // DEALS_PER_BOARD) * DEALS_PER_BOARD
        grades = np.empty((ROUNDS, players, count), np.uint8)
        return cls(grades, np.empty((count, players, 2), np.int16))


@inlined
def enter_board(
    table: Table,
    size: int,
    searcher: int,
    board: int,
    holes: Ints,
    grades: Grades,
    first: int,
    deals: Deals,
) -> None:
    """Enter one board's deals, from the searcher's hand and then each deal's other hands."""
    players, final = deals.grades.shape[1], read_board(table, board)
    for deal in range(first, first + DEALS_PER_BOARD):
        for player in range(players):
            place = (deal - first) * (players - 1) + player + (player < searcher)
            i = 0 if player == searcher else place
            high, low = evaluate(table, size, read_hand(table, size, holes[i]), final)
            deals.values[deal, player, HIGH], deals.values[deal, player, LOW] = high, low
            for round_ in range(ROUNDS):
                deals.grades[round_, player, deal] = grades[round_, i]


@kernel
def draw_deals(
    table: Table,
    preflop: Shares,
    size: int,
    searcher: int,
    hole: int,
    board: int,
    known: int,
    seed: int,
    deals: Deals,
) -> None:
    """Fill in deals that are uniform among those that fit what the searcher can see."""
    _, players, count = deals.grades.shape
    deck = deck_without(cards_mask(hole, size) | cards_mask(board, known))
    unknown, opponents = 5 - known, players - 1
    holes = np.empty((1, 1 + DEALS_PER_BOARD * opponents), np.int64)
    holes[0, 0] = hole
    for first in range(0, count, DEALS_PER_BOARD):
        bits = noise(seed, first)
        cards = board | draw(deck, 0, unknown, bits) << 8 * known
        for i in range(1, holes.shape[1]):
            holes[0, i] = draw(deck, unknown + (i - 1) % opponents * size, size, noise(bits, i))
        grades = grade_hands(table, preflop, size, holes, cards, ROUNDS, noise(bits, 0))
        enter_board(table, size, searcher, cards, holes[0], grades[:, 0], first, deals)
