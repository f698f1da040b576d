"""The compiled hand evaluator. Cards are packed a byte each; ``size`` is OMAHA or HOLDEM.

Boards and hands are first put in a form that suits the table, so that one board serves many
hands and one hand many boards.
"""

from functools import cache

import numpy as np

from arena.games.poker.tables import FLUSH, LOW, OMAHA, PAIR, Table, build_table
from arena.jit import cached_array, inlined

Board = tuple[int, int, int, int]
"""Its HIGH row; a suit, and its ranks in that suit if there are three or more; its LOW row."""
PAIR_BITS = 10
"""A pair of hole cards: seven bits for its column, and three for its suit or OFFSUIT."""
EACH_PAIR = sum(1 << (PAIR_BITS * index) for index in range(6))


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
def look_up(table: Table, row: int, column: int) -> int:
    """Index the table without numba's tests for negative numbers."""
    return table[np.uint64(row), np.uint64(column)] & 0x7FFF  # type: ignore[no-any-return]


@inlined
def read_board(table: Table, cards: int) -> Board:
    """Prepare five board cards for ``evaluate``."""
    row = by_suit = 0
    counts = 0x5555  # Four bits a suit, so that the third card of one sets its top bit.
    for index in range(5):
        card = card_at(cards, index)
        row = look_up(table, row, card >> 2)
        by_suit |= 1 << (16 * (card & 3) + (card >> 2))
        counts += 1 << (4 * (card & 3))
    third = counts & 0x8888
    suit = (third > 0x8) + (third > 0x80) + (third > 0x800)
    ranks = (by_suit | by_suit >> 16 | by_suit >> 32 | by_suit >> 48) & 0x1FFF
    lows = (ranks << 1 | ranks >> 12) & 0xFF
    return row, suit, ((by_suit >> (16 * suit)) & 0x1FFF) * (third > 0), LOW + lows


@inlined
def read_hand(table: Table, size: int, cards: int) -> int:
    """Prepare hole cards for ``evaluate``: Omaha's six pairs, or hold'em's pair and its cards."""
    a, b = card_at(cards, 0), card_at(cards, 1)
    if size != OMAHA:
        return look_up(table, PAIR + a, b) | cards << PAIR_BITS
    c, d = card_at(cards, 2), card_at(cards, 3)
    hand = look_up(table, PAIR + a, b)
    hand = hand << PAIR_BITS | look_up(table, PAIR + a, c)
    hand = hand << PAIR_BITS | look_up(table, PAIR + a, d)
    hand = hand << PAIR_BITS | look_up(table, PAIR + b, c)
    hand = hand << PAIR_BITS | look_up(table, PAIR + b, d)
    return hand << PAIR_BITS | look_up(table, PAIR + c, d)


@inlined
def evaluate(table: Table, size: int, hand: int, board: Board) -> tuple[int, int]:
    """Return a hand's best high and best low: larger is better, and 0 is no low."""
    high_row, suit, suited, low_row = board
    high = low = 0
    if size != OMAHA:
        for index in range(2):
            card = card_at(hand >> PAIR_BITS, index)
            suited |= (card & 3 == suit) << (card >> 2)
        return max(look_up(table, high_row, hand & 127), look_up(table, FLUSH + suited, 0)), low
    for index in range(6):
        column = (hand >> (PAIR_BITS * index)) & 127
        high = max(high, look_up(table, high_row, column))
        low = max(low, look_up(table, low_row, column))
    # One rare branch, rather than six: a field's top bit survives unless its pair has the suit.
    other_suit = (((hand >> 7) & EACH_PAIR * 7) ^ EACH_PAIR * suit) + EACH_PAIR * 7
    if (~other_suit & EACH_PAIR * 8) * (suited > 0):
        for index in range(6):
            pair = hand >> (PAIR_BITS * index)
            flush = look_up(table, FLUSH + suited, pair & 127)
            high = max(high, flush * ((pair >> 7) & 7 == suit))
    return high, low


@inlined
def duel(high: int, low: int, other_high: int, other_low: int) -> int:
    """Return the quarters of the pot that a hand wins against one other."""
    for_high = (high > other_high) + (high >= other_high)
    for_low = (low > other_low) + (low >= other_low)
    return for_high + (for_low if low | other_low else for_high)
