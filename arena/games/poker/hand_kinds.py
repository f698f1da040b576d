"""What kind of hand a seat has made so far, in hold'em and in Omaha."""

from collections.abc import Sequence
from functools import cache
from itertools import combinations, product

from arena.games.poker.cards import SUITS
from arena.games.poker.seven_cards import PAIR, best_five, card_bits

KINDS = ("high card", "pair", "two pair", "trips", "straight", "flush", "full house+")
LOW_RANKS = frozenset("A2345678")


def kind_of(cards: Sequence[str]) -> str:
    """Return the kind of the best five of some cards."""
    return KINDS[_place(cards)]


def omaha_kind(hole: Sequence[str], board: Sequence[str]) -> str:
    """Return the same for exactly two hole cards and three of the board, if there is one."""
    own, shared = (sorted(card[0] for card in cards) for cards in (hole, board))
    threes = set(map("".join, combinations(shared, 3))) or {""}
    twos = set(map("".join, combinations(own, 2)))
    best = max([_unsuited(two + three) for two in twos for three in threes])
    for suit in SUITS:
        held, showing = ([card for card in cards if card[1] == suit] for cards in (hole, board))
        for two, three in product(combinations(held, 2), combinations(showing, 3)):
            best = max(best, _place(two + three))
    return KINDS[best]


def has_low(hole: Sequence[str], board: Sequence[str]) -> bool:
    own, shared = (LOW_RANKS.intersection("".join(cards)) for cards in (hole, board))
    return len(own) >= 2 and len(shared) >= 3 and len(own | shared) >= 5


@cache
def _unsuited(ranks: str) -> int:
    return _place([rank + suit for rank, suit in zip(sorted(ranks), "cdhsc")])


def _place(cards: Sequence[str]) -> int:
    return min(best_five(card_bits(cards)) // PAIR, len(KINDS) - 1)
