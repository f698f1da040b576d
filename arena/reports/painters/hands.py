"""What poker players call a hand."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from arena.games.poker.cards import RANKS
from arena.games.poker.rules import Poker
from arena.games.poker.seven_cards import PAIR, best_five, card_bits

NAMES = (
    *("{} high", "pair of {}s", "two pair", "three {}s", "straight"),
    *("flush", "full house", "four {}s", "straight flush"),
)
BRIEF = ("no pair", "pair", "2 pair", "trips", "straight", "flush", "boat", "quads", "st. flush")
WORDS = (*RANKS[:8], "ten", "jack", "queen", "king", "ace")
LOW_RANKS = "A2345678"
OMAHA_HOLE = 4
"""With so many private cards the showdown is Omaha's: exactly two play, for high and for low."""


def high_name(
    game: Poker, hole: Sequence[str], board: Sequence[str], names: Sequence[str] = NAMES
) -> str:
    """Return the best high hand so far, or nothing before there are cards enough."""
    if game.hole_size == 1:
        return names[any(card[0] == hole[0][0] for card in board)].format(
            WORDS[RANKS.index(hole[0][0])]
        )
    if not (values := [best_five(card_bits(five)) for five in _fives(game, hole, board)]):
        return ""
    category, ranks = divmod(max(values), PAIR)
    return names[category].format(WORDS[(ranks.bit_length() - 1) % len(RANKS)])


def low_name(game: Poker, hole: Sequence[str], board: Sequence[str]) -> str:
    """Return the best low so far, as in ``7542A``, if the game and the hand have one."""
    if game.hole_size != OMAHA_HOLE:
        return ""
    ranks = ({LOW_RANKS.find(card[0]) for card in five} for five in _fives(game, hole, board))
    lows = [sorted(each, reverse=True) for each in ranks if len(each - {-1}) == 5]
    return "".join(LOW_RANKS[rank] for rank in min(lows, default=()))


def _fives(game: Poker, hole: Sequence[str], board: Sequence[str]) -> Iterator[tuple[str, ...]]:
    if game.hole_size == OMAHA_HOLE:
        return (two + three for two in combinations(hole, 2) for three in combinations(board, 3))
    return combinations([*hole, *board], 5)
