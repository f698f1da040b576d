"""Counting move sequences with mia's own generator, to check it and to time it."""

from arena.kernels.jit import kernel_with
from bots.mia.bits import connected, lowest_square, small
from bots.mia.board import after, legal_moves, line_entry, make, unmake
from bots.mia.lines import BACKWARD_SHIFT
from bots.mia.memory import Memory

BOTH_WAYS = 1 | 1 << BACKWARD_SHIFT


@small
def count_moves(m: Memory, own: int) -> int:
    """Return what ``legal_moves`` would, without listing them."""
    both_ways = 0
    while own:
        origin = lowest_square(own) & 63
        own ^= 1 << origin
        for axis in range(4):
            both_ways += line_entry(m, origin, axis) >> m.place[origin, axis] & BOTH_WAYS
    return max((both_ways >> BACKWARD_SHIFT) + (both_ways & 0xFF), 1)


@kernel_with(_nrt=False, cache=False)  # The cache would not notice an edit to bots/.
def perft(m: Memory, own: int, enemy: int, ply: int, depth: int) -> int:
    """Count the sequences of so many moves from a position that has been set up."""
    if connected(own) or connected(enemy):
        return 0
    if depth == 1:
        return count_moves(m, own)
    total = 0
    for index in range(legal_moves(m, own, ply)):
        move = m.moves[ply, index]
        next_own, next_enemy = after(own, enemy, move)
        make(m, enemy, ply, move)
        total += perft(m, next_own, next_enemy, ply + 1, depth - 1)
        unmake(m, enemy, ply, move)
    return total
