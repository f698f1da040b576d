"""The value of a hold'em hand, in plain Python.

A referee needs only one showdown a hand. This spares it the second that numba takes to load.
"""

from collections.abc import Iterable
from functools import cache

from arena.games.poker.cards import NUMBER

RANK_MASK = 2**13 - 1
BITS = {card: 1 << (13 * (number & 3) + (number >> 2)) for card, number in NUMBER.items()}
"""Each suit has thirteen bits, the deuce's lowest."""
HIGH_CARD, PAIR, TWO_PAIR, TRIPS, STRAIGHT, FLUSH, FULL_HOUSE, QUADS, STRAIGHT_FLUSH = (
    category << 26 for category in range(9)
)


def card_bits(cards: Iterable[str]) -> int:
    """Return some cards in the form that ``best_five`` takes. Such numbers can be added."""
    return sum(map(BITS.__getitem__, cards))


def best_five(cards: int) -> int:
    """Return a number that orders hands: the category, its ranks' mask, and then the kickers'."""
    a, b, c, d = cards & RANK_MASK, cards >> 13 & RANK_MASK, cards >> 26 & RANK_MASK, cards >> 39
    for suit in (a, b, c, d):
        if suit.bit_count() >= 5:  # Seven cards then hold neither quads nor a full house.
            run = _straight(suit)
            return STRAIGHT_FLUSH | run if run else FLUSH | _highest(suit, 5)
    ranks = a | b | c | d
    pairs = a & b | c & d | (a | b) & (c | d)
    trips = _highest(a & b & (c | d) | c & d & (a | b), 1)
    if quads := a & b & c & d:
        return QUADS | quads << 13 | _highest(ranks ^ quads, 1)
    if trips and pairs != trips:
        return FULL_HOUSE | trips << 13 | _highest(pairs ^ trips, 1)
    if run := _straight(ranks):
        return STRAIGHT | run
    if trips:
        return TRIPS | trips << 13 | _highest(ranks ^ trips, 2)
    count = (pairs := _highest(pairs, 2)).bit_count()
    return (HIGH_CARD, PAIR, TWO_PAIR)[count] | pairs << 13 | _highest(ranks ^ pairs, 5 - 2 * count)


def value_of_ranks(ranks: Iterable[int], suited: bool) -> int:
    """Return the same for sorted ranks that are all of one suit, or else make no flush."""
    return best_five(sum(1 << 13 * (0 if suited else n % 4) + rank for n, rank in enumerate(ranks)))


@cache
def _highest(ranks: int, count: int) -> int:
    while ranks.bit_count() > count:
        ranks &= ranks - 1
    return ranks


@cache
def _straight(ranks: int) -> int:
    """Return the height of the best straight, from 1 for ace to five, or 0 if there is none."""
    ranks = ranks << 1 | ranks >> 12
    return (ranks & ranks >> 1 & ranks >> 2 & ranks >> 3 & ranks >> 4).bit_length()
