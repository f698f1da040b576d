"""Principal-variation search, with MIA's forward pruning and realisation probabilities.

numba caches only a function that calls itself, with identical types. So the techniques that
search further are merged into ``search`` before it is typed, and pass it no bare constant.
"""

from numba import int64

from arena.kernels.jit import kernel_with, leaf
from bots.mia.bits import small
from bots.mia.board import MOVE_MASK, after, make, unmake
from bots.mia.evaluation import evaluate
from bots.mia.leaves import UNFINISHED, exhausted, quiesce, visit
from bots.mia.memory import FORCED, PLY, WIN, Memory
from bots.mia.ordering import COST_MASK, list_moves, pick, reward
from bots.mia.table import (
    LOWER,
    UPPER,
    deep_enough,
    key_of,
    probe,
    store,
    stored_move,
    stored_score,
)

merged = kernel_with(_nrt=False, cache=False, inline="always")

PV, CUT, ALL = 0, 1, -1
"""What a node is expected to be. Its first child is expected to be the negative."""
HORIZON = PLY // 2
"""With less depth than this left, a node is a leaf."""
OVERDRAFT = 3 * PLY // 2
"""Category pruning skips a move that costs this much more than the depth left."""
ETC_DEPTH = 2 * PLY
NULL_DEPTH = 2 * PLY
CAREFUL_NULL_DEPTH = NULL_DEPTH + HORIZON
DEEP_NULL_DEPTH = 6 * PLY
MULTI_CUT_REDUCTION = 2 * PLY
MULTI_CUT_MOVES = 10
CUTS_AT_CUT_NODE, CUTS_AT_ALL_NODE = 3, 2


@leaf
def search(
    m: Memory, own: int, enemy: int, ply: int, depth: int, alpha: int, beta: int, kind: int
) -> int:
    """Return the score for the side to move; outside the window, a bound on it."""
    if depth < HORIZON:
        return quiesce(m, own, enemy, ply, alpha, beta)
    if ply:
        m.pv_length[ply] = 0
    ending = visit(m, own, enemy, ply)
    if ending != UNFINISHED:
        return ending

    key = key_of(own, enemy)
    entry = probe(m, key)
    if kind != PV and table_cuts(m, entry, ply, depth, alpha, beta):
        return stored_score(entry, ply)
    may_prune = kind != PV and abs(beta) < FORCED
    if may_prune and null_move_cuts(m, own, enemy, ply, depth, beta):
        return beta
    table_move = stored_move(entry) if ply else m.pv[0, 0]
    cost_limit = depth + OVERDRAFT if may_prune and m.category_pruning else COST_MASK
    likely, found = list_moves(m, own, enemy, ply, table_move, cost_limit)
    if kind != PV and transposition_cuts(m, own, enemy, ply, depth, beta, found):
        return beta
    if may_prune and multi_cuts(m, own, enemy, ply, depth, beta, kind, found):
        return beta

    best, best_move, bounds = -WIN, stored_move(entry), UPPER
    for index in range(found):
        if index >= likely and best > -FORCED:  # A loss is proven only by trying every move.
            break
        move, cost = pick(m, ply, index, likely if index < likely else found)
        score = try_move(m, own, enemy, ply, depth, alpha, beta, kind, move, cost, index == 0)
        if exhausted(m):
            return best
        best = max(best, score)
        if score >= beta:
            best_move, bounds = move, LOWER
            reward(m, ply, move, index + 1)
            break
        if score > alpha:
            alpha, best_move, bounds = score, move, LOWER | UPPER
            extend_pv(m, ply, move, score)
    store(m, key, ply, depth, best, bounds | best_move)
    return best


@merged
def try_move(
    m: Memory,
    own: int,
    enemy: int,
    ply: int,
    depth: int,
    alpha: int,
    beta: int,
    kind: int,
    move: int,
    cost: int,
    first: bool,
) -> int:
    """Search a move cheaply, and again with more depth or a wider window while it beats alpha."""
    full_depth = depth - min(cost, PLY)
    left = full_depth if first else depth - cost
    ceiling = alpha + 1 if m.pvs and not first else beta
    child = -kind if first else CUT
    next_own, next_enemy = descend(m, own, enemy, ply, move)
    score = alpha
    while not exhausted(m):
        score = -search(m, next_own, next_enemy, ply + 1, left, -ceiling, -alpha, child)
        if score <= alpha:
            break
        if left < full_depth and full_depth >= HORIZON:
            left = full_depth
        elif kind == PV and child != PV and m.pvs and score < beta:
            ceiling, child = beta, PV
        else:
            break
    unmake(m, enemy, ply, move)
    return score


@merged
def null_move_cuts(m: Memory, own: int, enemy: int, ply: int, depth: int, beta: int) -> bool:
    """Return whether even a pass reaches beta: the adaptive null move (Heinz, 1999).

    Quiescence sees no quiet move that connects, so careful pruning leaves the enemy a real move.
    """
    least = CAREFUL_NULL_DEPTH if m.careful_pruning else NULL_DEPTH
    if not m.null_move or depth < least or m.reversible[ply] < 0 or exhausted(m):
        return False
    if evaluate(m, own, enemy, ply) < beta:
        return False
    left = depth - PLY - (3 * PLY if depth > DEEP_NULL_DEPTH else 2 * PLY)
    if m.careful_pruning:
        left = max(left, HORIZON)
    m.reversible[ply + 1] = -1  # No repetition reaches across it, and no second one follows it.
    return -search(m, enemy, own, ply + 1, left, -beta, 1 - beta, int64(ALL)) >= beta


@merged
def multi_cuts(
    m: Memory, own: int, enemy: int, ply: int, depth: int, beta: int, kind: int, found: int
) -> bool:
    """Return whether several early moves reach beta in shallow searches (Winands, 2004).

    Most moves cost more than the reduction, so these searches are hardly shallower than the real
    ones. Careful pruning reduces on top of the cost, and only where the evaluation reaches beta.
    """
    left = depth - PLY - MULTI_CUT_REDUCTION
    if not m.multi_cut or left < HORIZON:
        return False
    if m.careful_pruning and evaluate(m, own, enemy, ply) < beta:
        return False
    wanted = CUTS_AT_CUT_NODE if kind == CUT else CUTS_AT_ALL_NODE
    for index in range(min(found, MULTI_CUT_MOVES)):
        if exhausted(m) or not wanted:
            break
        move, cost = pick(m, ply, index, found)
        if m.careful_pruning:
            left = max(depth - cost - MULTI_CUT_REDUCTION, HORIZON)
        next_own, next_enemy = descend(m, own, enemy, ply, move)
        wanted -= -search(m, next_own, next_enemy, ply + 1, left, -beta, 1 - beta, -kind) >= beta
        unmake(m, enemy, ply, move)
    return not wanted


@small
def table_cuts(m: Memory, entry: int, ply: int, depth: int, alpha: int, beta: int) -> bool:
    """Return whether an entry of the table settles a node."""
    score = stored_score(entry, ply)
    needed = (LOWER if score > alpha else 0) | (UPPER if score < beta else 0)
    return entry & needed == needed and deep_enough(m, entry, depth)


@small
def transposition_cuts(
    m: Memory, own: int, enemy: int, ply: int, depth: int, beta: int, found: int
) -> bool:
    """Return whether the table shows a move to reach beta (Schaeffer and Plaat, 1996)."""
    if m.etc and depth > ETC_DEPTH:
        for index in range(found):
            next_own, next_enemy = after(own, enemy, m.moves[ply, index] & MOVE_MASK)
            entry = probe(m, key_of(next_own, next_enemy))
            reaches_beta = entry & UPPER and -stored_score(entry, ply + 1) >= beta
            if reaches_beta and deep_enough(m, entry, depth - PLY):
                return True
    return False


@small
def descend(m: Memory, own: int, enemy: int, ply: int, move: int) -> tuple[int, int]:
    """Make a move, and return the pieces after it."""
    next_own, next_enemy = after(own, enemy, move)
    make(m, enemy, ply, move)
    m.reversible[ply + 1] = m.reversible[ply] + 1 if next_own == enemy else 0
    return next_own, next_enemy


@small
def extend_pv(m: Memory, ply: int, move: int, score: int) -> None:
    """Make a move and its child's variation the node's own. The root keeps the score too."""
    m.pv[ply, 0] = move
    m.pv_length[ply] = m.pv_length[ply + 1] + 1
    for index in range(m.pv_length[ply + 1]):
        m.pv[ply, index + 1] = m.pv[ply + 1, index]
    if not ply:
        m.score = score
