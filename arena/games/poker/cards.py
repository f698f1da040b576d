"""Cards as text (``"As"``), as numbers (4 × rank + suit), and packed a byte each for kernels."""

from collections.abc import Iterable

RANKS = "23456789TJQKA"
SUITS = "cdhs"
DECK = tuple(rank + suit for rank in RANKS for suit in SUITS)
NUMBER = {card: number for number, card in enumerate(DECK)}


def pack(cards: Iterable[str]) -> int:
    """Return up to seven cards as one integer, the first in the lowest byte.

    >>> hex(pack(["2d", "As"]))
    '0x3301'
    """
    packed = shift = 0
    for card in cards:
        packed |= NUMBER[card] << shift
        shift += 8
    return packed


def card_set(cards: Iterable[str]) -> int:
    """Return a mask with the bit of each card's number set."""
    return sum(1 << NUMBER[card] for card in cards)
