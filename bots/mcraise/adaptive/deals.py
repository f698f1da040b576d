"""Deals in which each opponent holds a hand as often as its betting suggests.

Opponents' hands are drawn independently, so two may share a card. Weighing whole deals
instead would leave, at a full table, only a few that count.
"""

import numpy as np

from arena.games.poker.dealing import Ints, noise
from arena.games.poker.evaluator import cards_mask
from arena.games.poker.tables import Table
from arena.kernels.jit import kernel
from bots.mcraise.adaptive.ranges import Effort, Hands, grade_round
from bots.mcraise.mcts.deals import DEALS_PER_BOARD, ROUNDS, Deals, enter_board
from bots.mcraise.sampling import BOARD_SIZES

ROUGH: Effort = 8, 32
"""For the rounds to come, where errors average out over the boards."""
OWN = 0
"""The searcher's place among the hands."""
TRIES = 32
"""To find a hand that has none of a board's cards."""


@kernel
def fill_deals(
    table: Table,
    size: int,
    hands: Hands,
    orders: Ints,
    searcher: int,
    boards: Ints,
    seed: int,
    deals: Deals,
) -> None:
    """Give each board its deals, in which an opponent takes its hands from ``orders[opponent]``."""
    now, (opponents, length) = len(hands.grades) - 1, orders.shape
    places = np.zeros(opponents, np.int64)
    held = np.full(1 + DEALS_PER_BOARD * opponents, OWN)
    holes, grades = np.empty(len(held), np.int64), np.zeros((ROUNDS, len(held)), np.uint8)
    for number, board in enumerate(boards):
        taken = cards_mask(board, BOARD_SIZES[-1])
        for i in range(1, len(held)):
            opponent = (i - 1) % opponents
            for _ in range(TRIES):
                held[i] = orders[opponent, places[opponent] % length]
                places[opponent] += 1
                if not cards_mask(hands.holes[held[i]], size) & taken:
                    break
        for i in range(len(held)):
            holes[i], grades[now, i] = hands.holes[held[i]], hands.grades[now, held[i]]
        for round_ in range(now + 1, ROUNDS):
            bits = noise(seed, number * ROUNDS + round_)
            for i, grade in enumerate(grade_round(table, size, holes, board, round_, ROUGH, bits)):
                grades[round_, i] = grade
        enter_board(table, size, searcher, board, holes, grades, number * DEALS_PER_BOARD, deals)
