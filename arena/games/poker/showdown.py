"""Showdowns of the full-deck games, and each hand's prospects before the board is complete."""

from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from arena.games.poker.dealing import Ints, deck_without, draw, noise
from arena.games.poker.evaluator import Board, evaluate, load_table, read_board, read_hand
from arena.games.poker.tables import Table
from arena.kernels.jit import compiling, inlined, kernel, leaf

Floats = NDArray[np.float64]
PREFLOP_BOARDS = 1000
"""Boards sampled before the flop. From the flop on, all are counted."""
UNDEALT_SAMPLES = 250
"""Deals sampled while some hands are not yet dealt. The pot is then small."""


@leaf
def hand_value(table: Table, size: int, hole: int, board: int) -> tuple[int, int]:
    return evaluate(table, size, read_hand(table, size, hole), read_board(table, board))


@inlined
def add_shares(
    table: Table, size: int, hands: Ints, board: Board, values: Ints, shares: Floats
) -> None:
    """Add each prepared hand's share of one showdown. ``values`` is scratch space."""
    best_high = best_low = highs = lows = 0
    for i in range(len(hands)):
        high, low = evaluate(table, size, hands[i], board)
        values[i, 0], values[i, 1] = high, low
        best_high, best_low = max(best_high, high), max(best_low, low)
    for i in range(len(hands)):
        highs += values[i, 0] == best_high
        lows += values[i, 1] == best_low
    low_side = 0.5 if best_low else 0.0
    for_high, for_low = (1.0 - low_side) / highs, low_side / lows
    for i in range(len(hands)):
        shares[i] += for_high * (values[i, 0] == best_high) + for_low * (values[i, 1] == best_low)


@kernel
def runouts(board: int, known: int, gone: int, seed: int) -> Ints:
    """Return complete boards: every one from the flop on, a uniform sample before it."""
    deck = deck_without(gone)
    boards = np.empty(max(PREFLOP_BOARDS, len(deck) ** 2 // 2), np.int64)
    count = 0
    if known == 0:
        for count in range(1, PREFLOP_BOARDS + 1):
            boards[count - 1] = draw(deck, 0, 5, noise(seed, count))
    elif known == 5:
        boards[0], count = board, 1
    else:
        for river in range(len(deck)):
            for turn in range(river if known == 3 else 1):
                fourth = (deck[turn] & 63) << 24 if known == 3 else 0
                boards[count] = board | fourth | (deck[river] & 63) << 32
                count += 1
    return boards[:count]


@kernel
def mean_shares(table: Table, size: int, holes: Ints, boards: Ints) -> Floats:
    """Return each hand's mean share of the pot over some complete boards."""
    hands = np.empty(len(holes), np.int64)
    values = np.empty((len(holes), 2), np.int64)
    shares = np.empty(len(holes), np.float64)
    for i in range(len(holes)):
        hands[i], shares[i] = read_hand(table, size, holes[i]), 0.0
    for board in boards:
        add_shares(table, size, hands, read_board(table, board), values, shares)
    for i in range(len(holes)):
        shares[i] /= len(boards)
    return shares


@kernel
def shares_against(
    table: Table, size: int, holes: Ints, gone: int, others: int, seed: int
) -> Floats:
    """Return each hand's mean share over sampled boards, against so many sampled hands."""
    known, deck = len(holes), deck_without(gone)
    hands = np.empty(known + others, np.int64)
    values = np.empty((known + others, 2), np.int64)
    shares = np.zeros(known + others, np.float64)
    for i in range(known):
        hands[i] = read_hand(table, size, holes[i])
    for sample in range(UNDEALT_SAMPLES):
        bits = noise(seed, -1 - sample)
        board = read_board(table, draw(deck, 0, 5, bits))
        for i in range(others):
            hands[known + i] = read_hand(
                table, size, draw(deck, 5 + size * i, size, noise(bits, i))
            )
        add_shares(table, size, hands, board, values, shares)
    for i in range(known):
        shares[i] /= UNDEALT_SAMPLES
    return shares[:known]


class Showdown:
    """One game's evaluator, compiled and ready to call from Python."""

    def __init__(self, size: int) -> None:
        self.size = size
        # Consecutive rounds, and the legs of a set, ask the same questions.
        self.prospects = lru_cache(maxsize=256)(self._prospects)
        self.prospects_against = lru_cache(maxsize=256)(self._prospects_against)
        with compiling("the hand evaluator", __name__):
            self.table = load_table(size)
            self.value(0x03020100, 0x0807060504)
            self.prospects((0x03020100,), 0x0807060504, 5, 0, 0)
            self.prospects_against((0x03020100,), 15, 1, 0)

    def value(self, hole: int, board: int) -> tuple[int, int]:
        """Return the high and low value of packed hole cards on a packed board."""
        return hand_value(self.table, self.size, hole, board)

    def _prospects(
        self, holes: tuple[int, ...], board: int, known: int, gone: int, seed: int
    ) -> list[float]:
        boards = runouts(board, known, gone, seed)
        shares = mean_shares(self.table, self.size, np.array(holes, np.int64), boards)
        return list(shares.tolist())

    def _prospects_against(
        self, holes: tuple[int, ...], gone: int, others: int, seed: int
    ) -> list[float]:
        packed = np.array(holes, np.int64)
        return list(shares_against(self.table, self.size, packed, gone, others, seed).tolist())


@cache
def showdown(size: int) -> Showdown:
    """Return the shared evaluator for hands of this size."""
    return Showdown(size)
