"""The compiled hand evaluator. Cards are packed a byte each; ``size`` is OMAHA or HOLDEM.

Boards and hands are first put in a form that suits the table, so that one board serves many
hands and one hand many boards.
"""

from functools import cache

from arena.games.poker.tables import FLUSH, LOW, OMAHA, Table, build_table
from arena.jit import cached_array, leaf

Board = tuple[int, int, int, int]
"""Its HIGH row, the suit of which it has three or more, that suit's ranks, and its LOW row."""
NO_FLUSH = 7
OFFSUIT = 4
PAIR_BITS = 10
"""A pair of hole cards: seven bits for its column, and three for its suit or OFFSUIT."""


@cache
def load_table(size: int) -> Table:
    """Return the lookup table for a game."""
    return cached_array(build_table.__module__, f"table-{size}", lambda: build_table(size))


@leaf
def card_at(cards: int, index: int) -> int:
    return (cards >> (8 * index)) & 63


@leaf
def cards_mask(cards: int, count: int) -> int:
    """Return a mask with the bit of each card's number set."""
    mask = 0
    for index in range(count):
        mask |= 1 << card_at(cards, index)
    return mask


@leaf
def read_board(table: Table, cards: int) -> Board:
    """Prepare five board cards for ``evaluate``."""
    row = ranks = by_suit = 0
    counts = 0x5555  # Four bits a suit, so that the third card of one sets its top bit.
    for index in range(5):
        card = card_at(cards, index)
        rank, suit = card >> 2, card & 3
        row = table[row, rank] & 0x7FFF
        ranks |= 1 << rank
        by_suit |= 1 << (16 * suit + rank)
        counts += 1 << (4 * suit)
    third = counts & 0x8888
    suit = (third > 0x8) + (third > 0x80) + (third > 0x800)
    lows = (ranks << 1 | ranks >> 12) & 0xFF
    return row, suit if third else NO_FLUSH, (by_suit >> (16 * suit)) & 0x1FFF, LOW + lows


@leaf
def read_pair(first: int, second: int) -> int:
    low, high = min(first, second) >> 2, max(first, second) >> 2
    suit = first & 3 if (first ^ second) & 3 == 0 else OFFSUIT
    return (high * (high + 1) >> 1) + low | suit << 7


@leaf
def read_hand(size: int, cards: int) -> int:
    """Prepare hole cards for ``evaluate``: Omaha's six pairs, or hold'em's pair and its cards."""
    a, b = card_at(cards, 0), card_at(cards, 1)
    if size != OMAHA:
        return read_pair(a, b) | cards << PAIR_BITS
    c, d = card_at(cards, 2), card_at(cards, 3)
    hand = 0
    for first, second in ((a, b), (a, c), (a, d), (b, c), (b, d), (c, d)):
        hand = hand << PAIR_BITS | read_pair(first, second)
    return hand


@leaf
def evaluate(table: Table, size: int, hand: int, board: Board) -> tuple[int, int]:
    """Return a hand's best high and best low: larger is better, and 0 is no low."""
    high_row, suit, suited, low_row = board
    high = low = 0
    if size != OMAHA:
        for index in range(2):
            card = card_at(hand >> PAIR_BITS, index)
            suited |= (card & 3 == suit) << (card >> 2)
        return max(high, table[high_row, hand & 127], table[FLUSH + suited, 0]), low
    for index in range(6):
        column = (hand >> (PAIR_BITS * index)) & 127
        high = max(high, table[high_row, column])
        low = max(low, table[low_row, column])
    if suit != NO_FLUSH:
        for index in range(6):
            pair = hand >> (PAIR_BITS * index)
            high = max(high, table[FLUSH + suited, pair & 127] * ((pair >> 7) & 7 == suit))
    return high, low


@leaf
def duel(high: int, low: int, other_high: int, other_low: int) -> int:
    """Return the quarters of the pot that a hand wins against one other."""
    for_high = (high > other_high) + (high >= other_high)
    for_low = (low > other_low) + (low >= other_low)
    return for_high + (for_low if low | other_low else for_high)
