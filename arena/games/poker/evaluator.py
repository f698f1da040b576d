"""The compiled hand evaluator. Cards are packed a byte each; ``size`` is OMAHA or HOLDEM.

Boards and hands are first put in a form that suits the table, so that one board serves many
hands and one hand many boards.
"""

from functools import cache

import numpy as np

from arena.games.poker.tables import (
    COLUMN,
    FIVE,
    FLUSH,
    FLUSHING,
    FOUR,
    HAND,
    HIGH,
    LOW,
    LOW_MASK,
    NO_CARD,
    OMAHA,
    SUITING,
    WIDTH,
    Table,
    build_table,
)
from arena.kernels.intrinsics import greatest_byte
from arena.kernels.jit import cached_array, inlined

Board = int
Hand = int
"""Prepared cards: the cards themselves, a byte for their suits, and a number for their ranks."""
SUITS_AT, RANKS_AT = 40, 48
RANK_BITS, SUIT_BITS = 0x0F0F0F0F0F, 0x0303030303
GATHER_SUITS = 1 << 40 | 1 << 30 | 1 << 20 | 1 << 10 | 1
"""Multiplying by this puts the five suits side by side, from bit 32 up."""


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
def wide_at(table: Table, block: int, index: int) -> int:
    """Index a block of two-byte numbers."""
    return at(table, block + 2 * index) | at(table, block + 2 * index + 1) << 8


@inlined
def suit_digits(cards: int) -> int:
    """Return the suits of five cards as a number in base four, the first card's highest."""
    return ((cards & SUIT_BITS) * GATHER_SUITS >> 32) & 0x3FF


@inlined
def column(table: Table, first: int, second: int) -> int:
    return at(table, COLUMN + 16 * (first >> 2) + (second >> 2))


@inlined
def four_ranks(table: Table, cards: int) -> int:
    """Return the number of the first four cards' ranks, whatever their order."""
    ranks = cards >> 2 & RANK_BITS
    pairs = ranks | ranks >> 4
    first, second = at(table, COLUMN + (pairs & 255)), at(table, COLUMN + (pairs >> 16 & 255))
    return wide_at(table, FOUR, WIDTH * first + second)


@inlined
def read_board(table: Table, cards: int) -> Board:
    """Prepare five board cards for ``evaluate``."""
    row = wide_at(table, FIVE, 16 * four_ranks(table, cards) + (card_at(cards, 4) >> 2))
    return cards | at(table, SUITING + suit_digits(cards)) << SUITS_AT | row << RANKS_AT


@inlined
def read_hand(table: Table, size: int, cards: int) -> Hand:
    """Prepare hole cards for ``evaluate``."""
    if size == OMAHA:
        ranks = four_ranks(table, cards)
    else:
        ranks = column(table, card_at(cards, 0), card_at(cards, 1))
    return cards | (suit_digits(cards) >> 2) << SUITS_AT | ranks << RANKS_AT


@inlined
def evaluate(table: Table, size: int, hand: Hand, board: Board) -> tuple[int, int]:
    """Return a hand's best high and best low on one board: larger is better, and 0 is no low."""
    row = HIGH + WIDTH * (board >> RANKS_AT)
    if size == OMAHA:
        pairs = HAND + 8 * (hand >> RANKS_AT)
        high = best_pair(table, row, pairs)
        low = at(table, LOW + 256 * at(table, row + LOW_MASK) + at(table, pairs + 6))
    else:
        high, low = at(table, row + (hand >> RANKS_AT)), 0
    if at(table, FLUSHING + 256 * (board >> SUITS_AT & 255) + (hand >> SUITS_AT & 255)):
        high = greatest_byte((high, best_flush(table, size, hand, board)))
    return high, low


@inlined
def best_pair(table: Table, row: int, pairs: int) -> int:
    """Return a row's best entry for the six columns that are listed from ``pairs`` on."""
    entries = (
        at(table, row + at(table, pairs)),
        at(table, row + at(table, pairs + 1)),
        at(table, row + at(table, pairs + 2)),
        at(table, row + at(table, pairs + 3)),
        at(table, row + at(table, pairs + 4)),
        at(table, row + at(table, pairs + 5)),
    )
    return greatest_byte(entries)


@inlined
def flush_row(board: Board) -> int:
    """Return where the FLUSH row begins for a board that has three or more of a suit."""
    suit, ranks = board >> SUITS_AT & 3, 0
    for index in range(5):
        card = card_at(board, index)
        ranks |= (card & 3 == suit) << (card >> 2)
    return FLUSH + WIDTH * ranks


@inlined
def best_flush(table: Table, size: int, hand: Hand, board: Board) -> int:
    """Return the value of the best flush, for a hand that has one."""
    suit, row = board >> SUITS_AT & 3, flush_row(board)
    a, b = card_at(hand, 0), card_at(hand, 1)
    if size != OMAHA:
        first, second = a if a & 3 == suit else b, b if b & 3 == suit else a
        return at(table, row + (column(table, first, second) if first & 3 == suit else NO_CARD))
    c, d = card_at(hand, 2), card_at(hand, 3)
    entries = (
        flush_with(table, row, suit, a, b),
        flush_with(table, row, suit, a, c),
        flush_with(table, row, suit, a, d),
        flush_with(table, row, suit, b, c),
        flush_with(table, row, suit, b, d),
        flush_with(table, row, suit, c, d),
    )
    return greatest_byte(entries)


@inlined
def flush_with(table: Table, row: int, suit: int, first: int, second: int) -> int:
    """Return a FLUSH row's entry for two cards, or 0 unless both are of the suit."""
    suited = ((first ^ suit) | (second ^ suit)) & 3 == 0
    return at(table, row + column(table, first, second)) & -int(suited)


@inlined
def duel(high: int, low: int, other_high: int, other_low: int) -> int:
    """Return the quarters of the pot that a hand wins against one other."""
    for_high = (high > other_high) + (high >= other_high)
    for_low = (low > other_low) + (low >= other_low)
    return for_high + (for_low if low | other_low else for_high)
