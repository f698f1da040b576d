"""The evaluator's lookup table: one array of bytes, small enough for a core's cache.

Its first blocks turn cards in any order into places in the later ones:

- COLUMN: by two ranks, four bits each, the column of that pair.
- FOUR: by two columns, the number of those four ranks, in two bytes.
- FIVE: by that number and a fifth rank, the board's HIGH row, in two bytes.
- HAND: by that number, the columns of an Omaha hand's six pairs, and then its low mask.
- SUITING: by the suits of a board, its suiting: which suit it has three or more of, and how many.
- FLUSHING: by a suiting and the suits of a hand, whether they make a flush.

The others hold values:

- HIGH: by the board's ranks and a column, the best hand that is not a flush. A row ends with the
  board's low mask, which has a bit for each rank from ace to eight.
- FLUSH: by the mask of the board's ranks in one suit, the best flush with a pair of that suit. In
  hold'em, a lone card of the suit has the column of its rank twice, and none has NO_CARD.
- LOW: by the low masks of a board and a hand, 256 less the mask of the best low, or 0.

To fit a byte, a high hand is ranked only among those that its board allows.
"""

from collections import Counter
from functools import cache
from itertools import combinations, combinations_with_replacement, product

import numpy as np
from numpy.typing import NDArray

from arena.games.poker.seven_cards import value_of_ranks

Table = NDArray[np.uint8]
Values = NDArray[np.int16]
Ranks = tuple[int, ...]

OMAHA, HOLDEM = 4, 2
"""The games, by the size of a hand."""
PAIRS = [(low, high) for high in range(13) for low in range(high + 1)]
NO_CARD = len(PAIRS)
WIDTH = 96
LOW_MASK = WIDTH - 1
SUITINGS = [(suit, count) for count in (0, 3, 4, 5) for suit in range(4)]
FOURS, FIVES = 1820, 6175
"""The ways to hold four and five ranks."""

COLUMN = 0
FOUR = COLUMN + 16 * 16
FIVE = FOUR + WIDTH * WIDTH * 2
HAND = FIVE + FOURS * 16 * 2
SUITING = HAND + FOURS * 8
FLUSHING = SUITING + 4**5
HIGH = FLUSHING + len(SUITINGS) * 4**4
FLUSH = HIGH + FIVES * WIDTH
LOW = FLUSH + 2**13 * WIDTH

BANDS = ((1, 1), (5864, 100), (7141, 170), (7453, 245))
"""Where hands below a flush, flushes, full houses and straight flushes begin: among all 7,462
hands, and in a byte. The HIGH and FLUSH rows interleave only so."""


def multisets(size: int) -> list[Ranks]:
    """Return every way to hold this many ranks, none more than four times."""
    every = combinations_with_replacement(range(13), size)
    return [ranks for ranks in every if size < 5 or ranks[0] != ranks[4]]


def hand_values() -> dict[tuple[Ranks, bool], int]:
    """Return the value, from 1 to 7,462, of any five ranks that are or are not of one suit."""
    hands = [(ranks, False) for ranks in multisets(5)]
    hands += [(ranks, True) for ranks in combinations(range(13), 5)]
    hands.sort(key=lambda hand: value_of_ranks(*hand))
    return {hand: value for value, hand in enumerate(hands, start=1)}


def build_table(hole_size: int) -> Table:
    """Return the table for Omaha Hi-Lo or for hold'em."""
    boards = multisets(5)
    highs = np.array([_ranked(row) for row in _best_highs(hole_size, boards, suited=False)])
    highs[:, LOW_MASK] = [_low_mask(board) for board in boards]
    flushes = np.zeros((2**13, WIDTH), np.uint8)
    suits = [ranks for size in (3, 4, 5) for ranks in combinations(range(13), size)]
    for ranks, row in zip(suits, _best_highs(hole_size, suits, suited=True)):
        flushes[_mask(ranks)] = _ranked(row)
    lows = np.array([[_best_low(board, hand) for hand in range(256)] for board in range(256)], "u1")
    blocks = (*_rank_blocks(), *_suit_blocks(hole_size), highs, flushes, lows)
    return np.concatenate([block.ravel() for block in blocks])


def _rank_blocks() -> list[Table]:
    """Return COLUMN, FOUR, FIVE and HAND."""
    fours = multisets(4)
    number = {ranks: n for group in (fours, multisets(5)) for n, ranks in enumerate(group)}
    column = np.zeros((16, 16), np.uint8)
    for n, (low, high) in enumerate(PAIRS):
        column[low, high] = column[high, low] = n
    four = np.zeros((WIDTH, WIDTH), "<u2")
    four[:NO_CARD, :NO_CARD] = [[number[_sorted(a, b)] for b in PAIRS] for a in PAIRS]
    five = np.array([[number.get(_sorted(f, (r,)), 0) for r in range(16)] for f in fours], "<u2")
    hand = [[*(column[pair] for pair in combinations(f, 2)), _low_mask(f), 0] for f in fours]
    return [column, four.view(np.uint8), five.view(np.uint8), np.array(hand, np.uint8)]


def _suit_blocks(hole_size: int) -> list[Table]:
    """Return SUITING and FLUSHING. Suits are digits in base four, the first card's highest."""
    commonest = [Counter(suits).most_common(1)[0] for suits in product(range(4), repeat=5)]
    suiting = [SUITINGS.index(each) if each in SUITINGS else 0 for each in commonest]
    hands = [suits[:hole_size] for suits in product(range(4), repeat=4)]
    most_from_board = 3 if hole_size == OMAHA else 5
    flushing = [
        [min(count, most_from_board) + hand.count(suit) >= 5 for hand in hands]
        for suit, count in SUITINGS
    ]
    return [np.array(suiting, np.uint8), np.array(flushing, np.uint8)]


def _best_highs(hole_size: int, boards: list[Ranks], *, suited: bool) -> list[Values]:
    """Return, for each board, the value of the best hand with each column's hole cards."""
    value = hand_values()
    holes = [tuple(set(pair)) if suited else pair for pair in PAIRS] + [()] * (WIDTH - NO_CARD)

    @cache
    def completed(part: Ranks) -> Values:
        """Return the best value of some board ranks, made up to five from each hole."""
        if len(part) == 5:
            return np.full(WIDTH, value[part, suited], np.int16)
        fills = [combinations(hole, 5 - len(part)) for hole in holes]
        best = [[value.get((_sorted(part, fill), suited), 0) for fill in each] for each in fills]
        return np.array([max(each, default=0) for each in best], np.int16)

    # Omaha takes exactly three cards from the board; hold'em may also take four or five.
    sizes = (3,) if hole_size == OMAHA else (3, 4, 5)
    return [
        np.max([completed(part) for size in sizes for part in combinations(board, size)], axis=0)
        for board in boards
    ]


def _ranked(row: Values) -> Table:
    """Squeeze one row's values into bytes, keeping their order and their bands."""
    values = row.tolist()
    byte, last = {0: 0}, 0
    for value in sorted(set(values) - {0}):
        byte[value] = last = max(last + 1, *(start for first, start in BANDS if value >= first))
    return np.array([byte[value] for value in values], np.uint8)


def _low_mask(ranks: Ranks) -> int:
    return _mask(tuple({(rank + 1) % 13 for rank in ranks})) & 255


def _best_low(board: int, hand: int) -> int:
    """Return the value of the best low with two of a hand's low ranks and three of a board's."""
    pairs = map(sum, combinations(_bits(hand), 2)) if hand.bit_count() <= OMAHA else ()
    lows = [pair + sum(_bits(board & ~pair)[:3]) for pair in pairs]
    return max((256 - low for low in lows if low.bit_count() == 5), default=0)


@cache
def _bits(mask: int) -> list[int]:
    return [1 << bit for bit in range(8) if mask >> bit & 1]


def _sorted(some: Ranks, more: Ranks) -> Ranks:
    return tuple(sorted(some + more))


def _mask(ranks: Ranks) -> int:
    return sum(1 << rank for rank in ranks)
