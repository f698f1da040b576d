"""Generating, making and unmaking moves.

The kernels pass the pieces of the side to move and of its enemy, and keep the lines' states in
memory. The side to move is 0 at even plies and 1 at odd ones, whatever its colour. Masks on
indices tell the compiler that they are not negative, which spares it a test.
"""

from arena.games.loa import rules
from arena.kernels.jit import leaf
from bots.mia.bits import lowest_square, small
from bots.mia.lines import BACKWARD_SHIFT, COUNT_SHIFT, MOBILITY_SHIFT, STEPS
from bots.mia.memory import Memory

MOVE_BITS = 12
MOVE_MASK = (1 << MOVE_BITS) - 1
"""A move is 64 × its target + its origin."""
PASS = 0
NO_MOVE = MOVE_MASK


def move_name(move: int, position: rules.Position) -> str:
    """Return a move as the arena writes it."""
    if move == PASS:
        return rules.PASS
    target, origin = divmod(move, 64)
    sign = "x" if position[1 - position.turn] >> target & 1 else "-"
    return rules.NAMES[origin] + sign + rules.NAMES[target]


@small
def ends(move: int) -> tuple[int, int]:
    """Return a move's origin and target."""
    return move & 63, move >> 6 & 63


@small
def after(own: int, enemy: int, move: int) -> tuple[int, int]:
    """Return the pieces after a move, with those of the side that then moves first."""
    if move == PASS:
        return enemy, own
    origin, target = ends(move)
    return enemy & ~(1 << target), own ^ 1 << origin ^ 1 << target


@small
def change_square(m: Memory, square: int, change: int) -> None:
    """Add to a square's digit in the four lines through it, and keep mobility up to date."""
    lead = m.mobility_lead
    for axis in range(4):
        line = m.line[square, axis] & 63
        old = m.states[line] & 0xFFFF
        new = old + change * m.power[square, axis] & 0xFFFF
        m.states[line] = new
        lead += (m.entries[new] >> MOBILITY_SHIFT) - (m.entries[old] >> MOBILITY_SHIFT)
    m.mobility_lead = lead


@small
def make(m: Memory, enemy: int, ply: int, move: int) -> None:
    """Make a move in the lines' states."""
    if move != PASS:
        origin, target = ends(move)
        digit = 1 + (ply & 1)
        change_square(m, origin, -digit)
        change_square(m, target, digit - (3 - digit) * (enemy >> target & 1))


@small
def unmake(m: Memory, enemy: int, ply: int, move: int) -> None:
    """Take back a move, given the same arguments that made it."""
    if move != PASS:
        origin, target = ends(move)
        digit = 1 + (ply & 1)
        change_square(m, origin, digit)
        change_square(m, target, (3 - digit) * (enemy >> target & 1) - digit)


@leaf
def set_up(m: Memory, own: int, enemy: int) -> None:
    """Put a root position into the lines' states."""
    for line in range(len(m.states)):
        m.states[line] = m.empty_states[line]
    m.mobility_lead = 0
    for square in range(64):
        change_square(m, square, (own >> square & 1) + 2 * (enemy >> square & 1))


@small
def line_entry(m: Memory, square: int, axis: int) -> int:
    """Return what the table of lines says of one through a square."""
    entry: int = m.entries[m.states[m.line[square, axis] & 63] & 0xFFFF]
    return entry


@leaf
def generate(m: Memory, own: int, targets: int, ply: int) -> int:
    """List the moves that end on given squares in ``m.moves[ply]``, and return how many."""
    moves = m.moves[ply]
    found = 0
    while own:
        origin = lowest_square(own) & 63
        own ^= 1 << origin
        for axis in range(4):
            entry = line_entry(m, origin, axis)
            leap = (entry >> COUNT_SHIFT & 15) * STEPS[axis]
            free = entry >> m.place[origin, axis]
            # Writing every move, and keeping only the legal ones, spares a branch.
            forward, backward = origin + leap & 63, origin - leap & 63
            moves[found & 127] = 64 * forward + origin
            found += free & targets >> forward & 1
            moves[found & 127] = 64 * backward + origin
            found += free >> BACKWARD_SHIFT & targets >> backward & 1
    return found


@small
def legal_moves(m: Memory, own: int, ply: int) -> int:
    """List all moves in ``m.moves[ply]``, or else the pass, and return how many."""
    found = generate(m, own, ~own, ply)
    if not found:
        m.moves[ply, 0] = PASS
    return max(found, 1)
