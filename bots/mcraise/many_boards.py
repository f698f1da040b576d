"""Evaluating many hands on each of several boards.

For Omaha, eight boards' rows of the evaluator's table are first merged into rows of 64-bit words,
with a byte for each board. One lookup then serves all eight.
"""

import numpy as np
from numpy.typing import NDArray

from arena.games.poker.cards import RANKS
from arena.games.poker.dealing import Ints
from arena.games.poker.evaluator import (
    RANKS_AT,
    SUITS_AT,
    at,
    card_at,
    evaluate,
    flush_row,
    read_hand,
)
from arena.games.poker.tables import HIGH, LOW, LOW_MASK, OMAHA, WIDTH, Table
from arena.kernels.intrinsics import bytewise_max
from arena.kernels.jit import inlined, kernel

Values = NDArray[np.uint8]
ACE = RANKS.index("A")
PAIRS, SUITS, LOW_MASKS, WORD = 6, 4, 256, 8
OFFSUIT, LOWS = WIDTH * SUITS, WIDTH * (SUITS + 1)
"""The merged rows: highs for a pair of each suit, highs for any other pair, and lows."""
VECTOR = 64
"""Rows of values are padded to a multiple of this, so that a loop over them has no slow tail."""


@inlined
def pair_place(first: int, second: int) -> int:
    """Return where two cards are in the merged rows. It looks nothing up, so it vectorises."""
    low, high = min(first, second) >> 2, max(first, second) >> 2
    row = WIDTH * (first & 3) if (first ^ second) & 3 == 0 else OFFSUIT
    return row + (high * (high + 1) >> 1) + low


@kernel
def hand_places(holes: Ints) -> NDArray[np.uint16]:
    """Return ``places[n, hand]`` in the merged rows: those of the six pairs, then the low's."""
    count = len(holes)
    cards, places = np.empty((OMAHA, count), np.uint8), np.empty((PAIRS + 1, count), np.uint16)
    for index in range(OMAHA):
        for i in range(count):
            cards[index, i] = card_at(holes[i], index)
    pair = 0
    for first in range(OMAHA):
        for second in range(first):
            for i in range(count):
                places[pair, i] = pair_place(cards[first, i], cards[second, i])
            pair += 1
    for i in range(count):
        ranks = 0
        for index in range(OMAHA):
            ranks |= 1 << (cards[index, i] >> 2 & 15)
        places[PAIRS, i] = LOWS + ((ranks << 1 | ranks >> ACE) & (LOW_MASKS - 1))
    return places


@inlined
def merge(words: Ints, row: Table, byte: int) -> None:
    """Put a row of the table into one byte of some words, wherever it is the greater."""
    shift = 8 * byte
    for i in range(len(row)):
        held = words[i] >> shift & 255
        words[i] += max(row[i] - held, 0) << shift


@kernel
def merged_rows(table: Table, boards: Ints) -> Ints:
    words = np.zeros(LOWS + LOW_MASKS, np.int64)
    for byte, board in enumerate(boards):
        high = HIGH + WIDTH * (board >> RANKS_AT)
        low = LOW + LOW_MASKS * at(table, high + LOW_MASK)
        merge(words[OFFSUIT:], table[high : high + WIDTH], byte)
        merge(words[LOWS:], table[low : low + LOW_MASKS], byte)
    for suit in range(SUITS):
        for i in range(WIDTH):
            words[WIDTH * suit + i] = words[OFFSUIT + i]
    for byte, board in enumerate(boards):
        if board >> SUITS_AT & 255:  # It has three or more of a suit.
            flush = flush_row(board)
            merge(words[WIDTH * (board >> SUITS_AT & 3) :], table[flush : flush + WIDTH], byte)
    return words


@kernel
def evaluate_omaha(table: Table, holes: Ints, boards: Ints, highs: Values, lows: Values) -> None:
    words, places, count = merged_rows(table, boards), hand_places(holes), len(holes)
    high, low = np.empty(count, np.int64), np.empty(count, np.int64)
    for i in range(count):
        pairs = (
            words[places[0, i]],
            words[places[1, i]],
            words[places[2, i]],
            words[places[3, i]],
            words[places[4, i]],
            words[places[5, i]],
        )
        high[i], low[i] = bytewise_max(pairs), words[places[PAIRS, i]]
    for byte in range(len(boards)):
        for i in range(count):
            highs[byte, i] = high[i] >> 8 * byte
        for i in range(count):
            lows[byte, i] = low[i] >> 8 * byte


@kernel
def evaluate_many(table: Table, size: int, holes: Ints, boards: Ints) -> tuple[Values, Values]:
    """Return the highs and the lows by board and hand, on boards that ``read_board`` prepared."""
    shape = len(boards), -(-len(holes) // VECTOR) * VECTOR
    highs, lows = np.zeros(shape, np.uint8), np.zeros(shape, np.uint8)
    if size == OMAHA and len(holes) >= VECTOR:  # For fewer, merging costs more than it saves.
        for first in range(0, len(boards), WORD):
            evaluate_omaha(table, holes, boards[first : first + WORD], highs[first:], lows[first:])
        return highs, lows
    for i, hole in enumerate(holes):
        hand = read_hand(table, size, hole)
        for byte, board in enumerate(boards):
            highs[byte, i], lows[byte, i] = evaluate(table, size, hand, board)
    return highs, lows
