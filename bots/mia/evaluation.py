"""MIA's nine features (Winands, 2004), weighted and summed for the side to move."""

from arena.kernels.jit import leaf
from bots.mia.bits import (
    centre_of_mass,
    count,
    east,
    leading_zeros,
    lowest_square,
    north,
    signed,
    small,
    solid_quads,
    south,
    touching_pairs,
    upper_half,
    west,
)
from bots.mia.lines import MOVE_WORTH
from bots.mia.memory import FORCED, Memory

RANK_1, RANK_8 = 0xFF, signed(0xFF << 56)
FILE_A, FILE_H = 0x0101010101010101, signed(0x8080808080808080)
QUADRANT = ((-80, -25, -20, -20), (-25, 10, 10, 10), (-20, 10, 25, 25), (-20, 10, 25, 50))
SQUARE_VALUES = [QUADRANT[min(r, 7 - r)][min(f, 7 - f)] for r in range(8) for f in range(8)]
VALUES = tuple(sorted(set(SQUARE_VALUES)))
VALUE_MASKS = tuple(
    signed(sum(1 << square for square in range(64) if SQUARE_VALUES[square] == value))
    for value in VALUES
)


@small
def concentration(m: Memory, pieces: int, centre: int) -> float:
    """Return the inverse of one more than the surplus distance from the centre, per piece."""
    number = count(pieces)
    distances = 0
    for radius in range(7):
        distances += count(pieces & m.beyond[centre, radius])
    least = number - 1 + max(number - 9, 0)  # One piece on the centre, eight around, and so on.
    return number / (number + distances - least)


@small
def centralisation(pieces: int) -> float:
    """Return the mean value of the pieces' squares."""
    total = 0
    for index in range(len(VALUES)):
        total += VALUES[index] * count(pieces & VALUE_MASKS[index])
    return total / count(pieces)


@small
def bounding_area(pieces: int) -> int:
    """Return the area of the least rectangle around the pieces."""
    files = pieces | upper_half(pieces)
    files |= files >> 16
    files = (files | files >> 8) & RANK_1
    width = 64 - leading_zeros(files) - lowest_square(files)
    return width * (8 - (leading_zeros(pieces) >> 3) - (lowest_square(pieces) >> 3))


@small
def walls(own: int, enemy: int) -> int:
    """Count enemy edge pieces that are blocked in two inward directions; twice if in three."""
    total = 0
    across = south(own) & RANK_1 | north(own) & RANK_8
    along = west(own) & FILE_A | east(own) & FILE_H
    for ahead, left, right in (
        (across, west(across), east(across)),
        (along, south(along), north(along)),
    ):
        total += count(enemy & (ahead & (left | right) | left & right))
        total += count(enemy & ahead & left & right)
    return total


@leaf
def shape(m: Memory, pieces: int) -> float:
    """Return the weighted features that depend on one side's pieces alone."""
    centre = centre_of_mass(pieces) & 63
    score = m.concentration * concentration(m, pieces, centre)
    score += m.quads * solid_quads(pieces & ~m.beyond[centre, 2])[0]
    score += m.centralisation * centralisation(pieces)
    score -= m.uniformity * bounding_area(pieces)
    score += m.connectedness * 2 * touching_pairs(pieces) / count(pieces)
    score += m.centre_of_mass * (4 - max(m.region[centre], 1))
    return float(score)


@small
def remembered_shape(m: Memory, pieces: int, side: int) -> float:
    """Return ``shape``, which for the side that did not move is mostly as at the last leaf."""
    if m.shaped[side] != pieces:
        m.shaped[side] = pieces
        m.shape_score[side] = shape(m, pieces)
    score: float = m.shape_score[side]
    return score


@leaf
def evaluate(m: Memory, own: int, enemy: int, ply: int) -> int:
    """Return the score of an unfinished game for the side to move."""
    side = ply & 1
    score = remembered_shape(m, own, side) - remembered_shape(m, enemy, 1 - side)
    score += m.mobility * m.mobility_lead * (1 - 2 * side) / MOVE_WORTH
    score += m.walls * (walls(own, enemy) - walls(enemy, own))
    return max(-FORCED, min(int(score + m.tempo), FORCED))
