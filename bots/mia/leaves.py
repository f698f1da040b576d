"""Where the search ends: finished games, and the quiescence search at its horizon."""

from arena.kernels.jit import leaf
from bots.mia.bits import connected, euler_number, small
from bots.mia.board import after, ends, generate, make, unmake
from bots.mia.evaluation import evaluate
from bots.mia.memory import MAX_PAST, MAX_PLY, WIN, Memory
from bots.mia.ordering import CENTRE

DRAW = 0
UNFINISHED = WIN + 1
SHORTEST_CYCLE = 4


@small
def exhausted(m: Memory) -> bool:
    """Return whether the search must stop. Any score found since then means nothing."""
    return bool(m.nodes >= m.node_limit)


@small
def third_repetition(m: Memory, own: int, enemy: int, ply: int) -> bool:
    """Return whether the position has stood twice before, in the game or on the path."""
    earlier = 0
    if m.reversible[ply] >= 2 * SHORTEST_CYCLE:
        for back in range(SHORTEST_CYCLE, m.reversible[ply] + 1, 2):
            index = MAX_PAST + ply - back
            earlier += m.path[index, 0] == own and m.path[index, 1] == enemy
    return earlier >= 2


@leaf
def visit(m: Memory, own: int, enemy: int, ply: int) -> int:
    """Count a node and put it on the path. Return its score if it can have no children."""
    m.nodes += 1
    m.path[MAX_PAST + ply, 0] = own
    m.path[MAX_PAST + ply, 1] = enemy
    won, lost = connected(own), connected(enemy)
    if won or lost:
        return (won - lost) * (WIN - ply)
    if ply >= m.moves_left or third_repetition(m, own, enemy, ply):
        return DRAW
    return UNFINISHED if ply < MAX_PLY else DRAW


@small
def is_sharp(own: int, enemy: int, move: int) -> bool:
    """Return whether a capture lands in the centre, joins the mover's units or splits a unit."""
    if CENTRE >> ends(move)[1] & 1:
        return True
    next_own, next_enemy = after(own, enemy, move)
    joins = euler_number(next_enemy) < euler_number(own)
    return joins or euler_number(next_own) > euler_number(enemy)


@leaf
def quiesce(m: Memory, own: int, enemy: int, ply: int, alpha: int, beta: int) -> int:
    """Return the score once the sharp captures, which either side may decline, are played out."""
    m.pv_length[ply] = 0
    best = visit(m, own, enemy, ply)
    if best != UNFINISHED:
        return best
    best = evaluate(m, own, enemy, ply)
    if best >= beta or not m.quiescence:
        return best
    m.reversible[ply + 1] = 0
    for index in range(generate(m, own, enemy, ply)):
        move = m.moves[ply, index]
        if exhausted(m) or best >= beta:
            break
        if is_sharp(own, enemy, move):
            next_own, next_enemy = after(own, enemy, move)
            make(m, enemy, ply, move)
            best = max(best, -quiesce(m, next_own, next_enemy, ply + 1, -beta, -max(alpha, best)))
            unmake(m, enemy, ply, move)
    return best
