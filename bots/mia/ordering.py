"""Move ordering: the table's move, two killers, captures into the centre, then relative history.

A listed move carries its cost in depth above its own bits, and its rank above that.
"""

from arena.kernels.jit import leaf
from bots.mia.bits import centre_of_mass, small
from bots.mia.board import MOVE_BITS, MOVE_MASK, ends, legal_moves
from bots.mia.categories import LEVEL, MOTIONS, REGIONS
from bots.mia.memory import Memory

CENTRE = 0x00003C3C3C3C0000
"""The central 4×4."""
COST_MASK = 0xFFF
RANK_SHIFT = 24
CLASS = 2**20
"""The ranks within one class of moves run from zero to this."""
TABLE_MOVE, FIRST_KILLER, SECOND_KILLER, CENTRAL_CAPTURE = (n * CLASS for n in (8, 6, 4, 2))
PRIOR_TRIES = 4.0
"""A move's history starts as if it had been tried so often, at its category's odds."""
REGION_COUNT = len(REGIONS)
MOTION_COUNT = len(MOTIONS)


@leaf
def category(m: Memory, enemy: int, centre: int, move: int) -> int:
    """Return a move's index in ``CATEGORIES``, given the mover's centre of mass."""
    origin, target = ends(move)
    motion = m.distance[centre & 63, target] - m.distance[centre & 63, origin]
    index = (enemy >> target & 1) * REGION_COUNT + m.region[origin]
    index = index * REGION_COUNT + m.region[target]
    return int(index * MOTION_COUNT + max(0, min(LEVEL + motion, MOTION_COUNT - 1)))


@leaf
def list_moves(
    m: Memory, own: int, enemy: int, ply: int, table_move: int, cost_limit: int
) -> tuple[int, int]:
    """List the legal moves in ``m.moves[ply]`` with costs and ranks, the likely ones first.

    Return how many are likely, and how many there are. A move is likely if it is within the
    cost limit, or of a class above those that history orders.
    """
    found = legal_moves(m, own, ply)
    moves = m.moves[ply]
    centre = centre_of_mass(own)
    first_killer, second_killer = m.killer_moves[ply, 0], m.killer_moves[ply, 1]
    likely = 0
    for index in range(found):
        move = moves[index] & MOVE_MASK
        kind = category(m, enemy, centre, move) & 511
        successes = m.successes[ply & 1, move] + PRIOR_TRIES * m.odds[kind]
        rank = int(CLASS * successes / (m.butterfly[ply & 1, move] + PRIOR_TRIES))
        rank += CENTRAL_CAPTURE * ((enemy & CENTRE) >> (move >> 6) & 1)
        rank = SECOND_KILLER if move == second_killer else rank
        rank = FIRST_KILLER if move == first_killer else rank
        rank = TABLE_MOVE if move == table_move else rank
        moves[index] = moves[likely]
        moves[likely] = rank << RANK_SHIFT | m.cost[kind] << MOVE_BITS | move
        likely += (m.cost[kind] <= cost_limit) | (rank >= CENTRAL_CAPTURE)
    return likely, found


@small
def pick(m: Memory, ply: int, index: int, found: int) -> tuple[int, int]:
    """Bring the best move not yet tried to the index, and return it and its cost."""
    moves = m.moves[ply]
    best = moves[index]
    for later in range(index + 1, found):
        other = moves[later & 127]
        moves[later & 127] = min(best, other)
        best = max(best, other)
    moves[index] = best
    return best & MOVE_MASK, best >> MOVE_BITS & COST_MASK


@small
def reward(m: Memory, ply: int, move: int, tried: int) -> None:
    """Note that a move caused a cut-off, as the last of so many tried."""
    if m.killers and m.killer_moves[ply, 0] != move:
        m.killer_moves[ply, 1] = m.killer_moves[ply, 0]
        m.killer_moves[ply, 0] = move
    if m.history:
        m.successes[ply & 1, move] += 1
        for index in range(tried):
            m.butterfly[ply & 1, m.moves[ply, index] & MOVE_MASK] += 1
