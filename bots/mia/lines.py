"""Tables over the board's 46 lines, from which moves and mobility are read.

A line's state is a number in base 3, with a digit for each square: 0 if empty, 1 for a piece of
the side that moves at the root, 2 for the other's. Each kind of line has its own run of states.
"""

import numpy as np
from numpy.typing import NDArray

from arena.games.loa.rules import AXES, ray

BACKWARD_SHIFT = 8
COUNT_SHIFT = 16
MOBILITY_SHIFT = 20
"""A state's entry has a bit for each piece that can move forward, then the same for backward, the
count of pieces, and the first side's mobility less the second's."""
MOVE_WORTH = 4
"""The mobility of a plain move, chosen so that it can be halved twice."""
KINDS = [(length, False) for length in range(1, 9)] + [(8, True)]
"""A line's length, and whether it runs along an edge."""
STATES = sum(3**length for length, _ in KINDS)
STEPS = tuple(files + 8 * ranks for files, ranks in AXES)
LINES = [
    (axis, [square, *ray(square, files, ranks)])
    for axis, (files, ranks) in enumerate(AXES)
    for square in range(64)
    if not ray(square, -files, -ranks)
]


def entries() -> NDArray[np.int64]:
    """Return the entry of every state of every kind of line."""
    return np.concatenate([_entries(length, on_edge) for length, on_edge in KINDS])


def empty_states() -> list[int]:
    """Return each line's state on an empty board."""
    firsts = np.cumsum([0] + [3**length for length, _ in KINDS])
    on_edge = [axis < 2 and line[0] in (0, 7, 56) for axis, line in LINES]
    return [firsts[KINDS.index((len(line), edge))] for (_, line), edge in zip(LINES, on_edge)]


def crossings() -> NDArray[np.int64]:
    """Return, by square and axis, the line through the square and the square's place on it."""
    found = np.zeros((2, 64, len(AXES)), np.int64)
    for number, (axis, line) in enumerate(LINES):
        for place, square in enumerate(line):
            found[:, square, axis] = number, place
    return found


def _entries(length: int, on_edge: bool) -> NDArray[np.int64]:
    digits = np.arange(3**length) // 3 ** np.arange(length)[:, None] % 3
    pieces = np.count_nonzero(digits, axis=0)
    table: NDArray[np.int64] = pieces << COUNT_SHIFT
    for origin, piece in enumerate(digits):
        for target in set(range(length)) - {origin}:
            jumped = digits[min(origin, target) + 1 : max(origin, target)]
            legal = (piece > 0) & (pieces == abs(target - origin)) & (digits[target] != piece)
            legal &= (jumped != 3 - piece).all(axis=0)
            worth = MOVE_WORTH * np.where(digits[target] > 0, 2, 1)
            worth //= 4 if on_edge else 2 if target in (0, length - 1) else 1
            bit = 1 << origin + BACKWARD_SHIFT * (target < origin)
            table += legal * (bit + (np.where(piece == 1, worth, -worth) << MOBILITY_SHIFT))
    return table
