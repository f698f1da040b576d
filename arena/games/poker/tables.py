"""The evaluator's lookup table: best high and low by (the board's ranks, a pair of hole ranks).

It is one array of 91 columns, one for each pair of ranks, in five blocks of rows:

- NEXT: from the ranks of up to four board cards, and (by column) one more rank, the next row.
- HIGH: by the ranks of the whole board, the best hand that is not a flush, from 1 to 7,462.
- FLUSH: in Omaha, by the mask of the board's ranks in one suit, the best flush with a pair of
  that suit. In hold'em, by the mask of all seven cards' ranks in one suit, in column 0.
- LOW: by the mask of the board's low ranks, ace first, 256 less the mask of the best low, or 0.
- PAIR: by two cards, their column, plus 128 times their suit or OFFSUIT.
"""

from collections import Counter
from itertools import combinations, combinations_with_replacement

import numpy as np
from numpy.typing import NDArray

Table = NDArray[np.int16]
Ranks = tuple[int, ...]

OMAHA, HOLDEM = 4, 2
"""The games, by the size of a hand."""
ACE = 12
PAIRS = [(low, high) for high in range(13) for low in range(high + 1)]
HIGH = 2380
FLUSH = HIGH + 6175
LOW = FLUSH + 2**13
PAIR = LOW + 2**8
ROWS = PAIR + 52
OFFSUIT = 4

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


def build_table(hole_size: int) -> Table:
    """Return the table for Omaha Hi-Lo or for hold'em."""
    boards = multisets(5)
    keys = {(ranks, False): strength(ranks, suited=False) for ranks in boards}
    keys |= {(ranks, True): strength(ranks, suited=True) for ranks in combinations(range(13), 5)}
    value = {hand: n for n, hand in enumerate(sorted(keys, key=keys.__getitem__), start=1)}

    def completed(part: Ranks, suited: bool) -> Table:
        """Return the best value of some board ranks, made up to five from each pair."""
        fills = [combinations(pair, 5 - len(part)) for pair in PAIRS]
        best = [max(value.get((_sorted(part, f), suited), 0) for f in each) for each in fills]
        return np.array(best, np.int16)

    table = np.zeros((ROWS, len(PAIRS)), np.int16)
    prefixes = [ranks for size in range(5) for ranks in multisets(size)]
    row_of = {ranks: row for row, ranks in enumerate(prefixes + boards)}
    for ranks in prefixes:
        table[row_of[ranks], :13] = [row_of.get(_sorted(ranks, (r,)), HIGH) for r in range(13)]

    table[PAIR:, :52] = [[_pair_code(a, b) for b in range(52)] for a in range(52)]

    # Omaha takes exactly three cards from the board; hold'em may also take four or five.
    sizes = (3,) if hole_size == OMAHA else (3, 4)
    plain = {part: completed(part, False) for size in sizes for part in multisets(size)}
    for ranks in boards:
        rows = [plain[part] for size in sizes for part in combinations(ranks, size)]
        floor = 0 if hole_size == OMAHA else value[ranks, False]
        table[row_of[ranks]] = np.max(rows, axis=0, initial=floor)

    if hole_size == OMAHA:
        suited = {part: completed(part, True) for part in combinations(range(13), 3)}
        for ranks in (each for size in (3, 4, 5) for each in combinations(range(13), size)):
            table[FLUSH + _mask(ranks)] = np.max(
                [suited[p] for p in combinations(ranks, 3)], axis=0
            )
        table[LOW:PAIR] = [[_best_low(board, pair) for pair in PAIRS] for board in range(2**8)]
    else:
        for ranks in (each for size in (5, 6, 7) for each in combinations(range(13), size)):
            table[FLUSH + _mask(ranks), 0] = max(value[f, True] for f in combinations(ranks, 5))
    return table


def _pair_code(first: int, second: int) -> int:
    low, high = sorted((first // 4, second // 4))
    return PAIRS.index((low, high)) + 128 * (first % 4 if first % 4 == second % 4 else OFFSUIT)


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
