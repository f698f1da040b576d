"""The compiled hand evaluator. Cards are packed a byte each; ``size`` is OMAHA or HOLDEM.

Boards and hands are first put in a form that suits the table, so that one board serves many
hands and one hand many boards.
"""

from functools import cache

import numpy as np

from arena.games.poker.tables import (
    COLUMN,
    FLUSH,
    HIGH,
    LOW,
    NEXT,
    NO_CARD,
    OMAHA,
    WIDTH,
    Table,
    build_table,
)
from arena.kit.jit import cached_array, inlined

Board = tuple[int, int, int, int]
"""Where its HIGH, FLUSH and LOW rows start, and the suit of which it has three or more."""
NO_FLUSH = 4
RANK_BITS = 2**13 - 1
CARD_KEYS = np.array(
    [1 << (13 * (card & 3) + (card >> 2)) | 1 << (52 + 3 * (card & 3)) for card in range(52)],
    np.uint64,
)
"""Summed over cards, these give 13 bits of ranks for each suit, then each suit's count in 3."""


@cache
def load_table(size: int) -> Table:
    """Return the lookup table for a game."""
    return cached_array(build_table.__module__, f"table-{size}", lambda: build_table(size))


@inlined
def card_at(cards: int, index: int) -> int:
    return (cards >> (8 * index)) & 63


@inlined
def cards_mask(cards: int, count: int) -> int:
    """Return a mask with the bit of each card's number set."""
    mask = 0
    for index in range(count):
        mask |= 1 << card_at(cards, index)
    return mask


@inlined
def at(table: Table, index: int) -> int:
    """Index the table without numba's test for a negative number."""
    return np.int64(table[np.uint64(index)])  # type: ignore[return-value]


@inlined
def read_board(table: Table, cards: int) -> Board:
    """Prepare five board cards for ``evaluate``."""
    node, key = 0, np.uint64(0)
    for index in range(5):
        card = card_at(cards, index)
        step = NEXT + 32 * node + 2 * (card >> 2)
        node = at(table, step) | at(table, step + 1) << 8
        key += CARD_KEYS[card]
    held = int(np.int64(key))
    third = ((held >> 52) + 0o1111) & 0o4444
    suit = (third > 0o4) + (third > 0o40) + (third > 0o400)
    suited = (held >> 13 * suit) & RANK_BITS if third else 0
    ranks = (held | held >> 13 | held >> 26 | held >> 39) & RANK_BITS
    lows = (ranks << 1 | ranks >> 12) & 0xFF
    return (
        HIGH + node * WIDTH,
        FLUSH + suited * WIDTH,
        LOW + lows * WIDTH,
        suit if third else NO_FLUSH,
    )


@inlined
def column(table: Table, first: int, second: int) -> int:
    return at(table, COLUMN + 64 * first + second)


@inlined
def read_hand(table: Table, size: int, cards: int) -> int:
    """Prepare hole cards for ``evaluate``. Hold'em's stay as they are.

    Omaha's become the columns of their six pairs, a byte each, and then four bits for each suit
    that tell which cards have it.
    """
    if size != OMAHA:
        return cards
    a, b, c, d = card_at(cards, 0), card_at(cards, 1), card_at(cards, 2), card_at(cards, 3)
    suits = 1 << 4 * (a & 3) | 2 << 4 * (b & 3) | 4 << 4 * (c & 3) | 8 << 4 * (d & 3)
    with_a = column(table, a, b) | column(table, a, c) << 8 | column(table, a, d) << 16
    others = column(table, b, c) | column(table, b, d) << 8 | column(table, c, d) << 16
    return with_a | others << 24 | suits << 48


@inlined
def best_pair(table: Table, row: int, hand: int, usable: int) -> int:
    """Return a row's best entry for the pairs of an Omaha hand's usable cards, a bit each."""
    return max(
        at(table, row + (hand & 255)) * (usable & 0b0011 == 0b0011),
        at(table, row + (hand >> 8 & 255)) * (usable & 0b0101 == 0b0101),
        at(table, row + (hand >> 16 & 255)) * (usable & 0b1001 == 0b1001),
        at(table, row + (hand >> 24 & 255)) * (usable & 0b0110 == 0b0110),
        at(table, row + (hand >> 32 & 255)) * (usable & 0b1010 == 0b1010),
        at(table, row + (hand >> 40 & 255)) * (usable & 0b1100 == 0b1100),
    )


@inlined
def evaluate(table: Table, size: int, hand: int, board: Board) -> tuple[int, int]:
    """Return a hand's best high and best low on one board: larger is better, and 0 is no low."""
    high_row, flush_row, low_row, suit = board
    if size != OMAHA:
        a, b = card_at(hand, 0), card_at(hand, 1)
        first, second = a if a & 3 == suit else b, b if b & 3 == suit else a
        suited = column(table, first, second) if first & 3 == suit else NO_CARD
        return max(at(table, high_row + column(table, a, b)), at(table, flush_row + suited)), 0
    high = best_pair(table, high_row, hand, 0b1111)
    suited = ((hand >> 48) & 0xFFFF) >> 4 * suit & 0b1111
    if suited & (suited - 1):
        high = max(high, best_pair(table, flush_row, hand, suited))
    return high, best_pair(table, low_row, hand, 0b1111)


@inlined
def duel(high: int, low: int, other_high: int, other_low: int) -> int:
    """Return the quarters of the pot that a hand wins against one other."""
    for_high = (high > other_high) + (high >= other_high)
    for_low = (low > other_low) + (low >= other_low)
    return for_high + (for_low if low | other_low else for_high)
