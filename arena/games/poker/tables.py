"""The evaluator's lookup table: best high and low by (the board's ranks, a pair of hole ranks).

It is one array of bytes, small enough for a core's cache. It starts with two short blocks:

- COLUMN: by two cards, the column of their pair of ranks.
- NEXT: by a node for up to four board ranks, and one more rank, the next node in two bytes. After
  five ranks, that is the board's HIGH row.

Then come three blocks of rows, with a column for each pair of ranks:

- HIGH: by the board's ranks, the best hand that is not a flush.
- FLUSH: by the mask of the board's ranks in one suit, the best flush with a pair of that suit. In
  hold'em, a lone card of the suit has the column of its rank twice, and none has NO_CARD.
- LOW: by the mask of the board's low ranks, ace first, 256 less the mask of the best low, or 0.

To fit a byte, a high hand is ranked only among those that its board allows.
"""

from collections import Counter
from functools import cache
from itertools import combinations, combinations_with_replacement

import numpy as np
from numpy.typing import NDArray

Table = NDArray[np.uint8]
Values = NDArray[np.int16]
Ranks = tuple[int, ...]

OMAHA, HOLDEM = 4, 2
"""The games, by the size of a hand."""
ACE = 12
PAIRS = [(low, high) for high in range(13) for low in range(high + 1)]
NO_CARD = len(PAIRS)
WIDTH = 96
COLUMN = 0
NEXT = COLUMN + 64 * 64
HIGH = NEXT + 2380 * 32
FLUSH = HIGH + 6175 * WIDTH
LOW = FLUSH + 2**13 * WIDTH

BANDS = ((1, 1), (5864, 100), (7141, 170), (7453, 245))
"""Where hands below a flush, flushes, full houses and straight flushes begin: among all 7,462
hands, and in a byte. The HIGH and FLUSH rows interleave only so."""
SHAPES = [(1, 1, 1, 1, 1), (2, 1, 1, 1), (2, 2, 1), (3, 1, 1), "straight", "flush", (3, 2), (4, 1)]


def strength(ranks: Ranks, *, suited: bool) -> Ranks:
    """Return a key that orders five-card hands: their category, then the ranks that count."""
    groups = sorted(((count, rank) for rank, count in Counter(ranks).items()), reverse=True)
    shape, order = zip(*groups)
    if order == (ACE, 3, 2, 1, 0):
        order = (3, 2, 1, 0, -1)
    straight = len(order) == 5 and order[0] - order[4] == 4
    if straight and suited:
        return (len(SHAPES), *order)
    return (SHAPES.index("straight" if straight else "flush" if suited else shape), *order)


def multisets(size: int) -> list[Ranks]:
    """Return every way to hold this many ranks, none more than four times."""
    every = combinations_with_replacement(range(13), size)
    return [ranks for ranks in every if size < 5 or ranks[0] != ranks[4]]


def hand_values() -> dict[tuple[Ranks, bool], int]:
    """Return the value, from 1 to 7,462, of any five ranks that are or are not of one suit."""
    hands = [(ranks, False) for ranks in multisets(5)]
    hands += [(ranks, True) for ranks in combinations(range(13), 5)]
    hands.sort(key=lambda hand: strength(hand[0], suited=hand[1]))
    return {hand: value for value, hand in enumerate(hands, start=1)}


def build_table(hole_size: int) -> Table:
    """Return the table for Omaha Hi-Lo or for hold'em."""
    columns = np.zeros((64, 64), np.uint8)
    columns[:52, :52] = [[_column(a // 4, b // 4) for b in range(52)] for a in range(52)]

    prefixes = [ranks for size in range(5) for ranks in multisets(size)]
    node = {ranks: n for group in (prefixes, multisets(5)) for n, ranks in enumerate(group)}
    steps = np.array([[node.get(_sorted(p, (r,)), 0) for r in range(16)] for p in prefixes], "<u2")

    flushes, lows = np.zeros((2**13, WIDTH), np.uint8), np.zeros((2**8, WIDTH), np.uint8)
    highs = [_ranked(row) for row in _best_highs(hole_size, multisets(5), suited=False)]
    suits = [ranks for size in (3, 4, 5) for ranks in combinations(range(13), size)]
    for ranks, row in zip(suits, _best_highs(hole_size, suits, suited=True)):
        flushes[_mask(ranks)] = _ranked(row)
    if hole_size == OMAHA:
        lows[:, :NO_CARD] = [[_best_low(board, pair) for pair in PAIRS] for board in range(2**8)]
    blocks = (columns, steps.view(np.uint8), np.array(highs), flushes, lows)
    return np.concatenate([block.ravel() for block in blocks])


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


def _column(rank: int, other: int) -> int:
    return PAIRS.index((min(rank, other), max(rank, other)))


def _best_low(board: int, pair: tuple[int, int]) -> int:
    hole = _mask(tuple({(rank + 1) % 13 for rank in pair}))
    others = [bit for bit in range(8) if (board & ~hole) >> bit & 1]
    if hole.bit_count() < 2 or hole >= 2**8 or len(others) < 3:
        return 0
    return 2**8 - (hole | _mask(tuple(others[:3])))


def _sorted(some: Ranks, more: Ranks) -> Ranks:
    return tuple(sorted(some + more))


def _mask(ranks: Ranks) -> int:
    return sum(1 << rank for rank in ranks)
