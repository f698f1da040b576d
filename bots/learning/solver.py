"""Exact solutions: by dynamic programming, by the sequence form's linear program, or as known."""

import numpy as np

from arena.solving.graph import Vector
from arena.solving.tree import GameTree
from protocol.errors import ArenaError


def solve(tree: GameTree) -> Vector:
    """Return an equilibrium policy."""
    if tree.small.known_solution:
        return tree.tabulate(tree.small.known_solution)
    if tree.small.markov:
        return solve_moves(tree, tree.graph.payoff.copy(), back_up=True)
    return sequence_form(tree)


def solve_moves(tree: GameTree, values: Vector, *, back_up: bool) -> Vector:
    """Return the policy that solves each simultaneous move, given the values of the nodes.

    Backing up makes it dynamic programming: from the last move to the first, each node's value
    is replaced by that of its matrix game.
    """
    from arena.kernels.jit import compiling
    from bots.learning.kernels import simplex

    policy = np.zeros(tree.slots)
    with compiling("the matrix game solver", simplex.__name__):
        for node in tree.states[::-1]:
            value = simplex.solve_move(tree.graph, node, values, policy)
            if back_up:
                values[node] = value
    return tree.normalised(policy)


def sequence_form(tree: GameTree) -> Vector:
    """Solve a game of perfect recall by linear programming (Koller, Megiddo and von Stengel, 1996).

    A seat's sequences are its slots, and the empty one, which is numbered last.
    """
    from scipy import optimize, sparse

    graph, size = tree.graph, tree.slots + 1
    last = np.full((2, len(tree.nodes)), tree.slots)  # Each seat's sequence at each node.
    entries = []
    for edges in tree.levels:
        parent, child = tree.parent[edges], graph.children[edges]
        after = np.where(tree.mover[edges] == [[0], [1]], tree.slot[edges], last[:, parent])
        last[:, child] = after
        entries.append(after)
    chance = tree.reach(np.ones(len(tree.parent)))[tree.parent]
    # The solver's tolerances are absolute, so the payoffs are brought into [0, 1].
    scaled = np.where(graph.infoset < 0, graph.payoff - tree.low, 0) / (tree.high - tree.low or 1)
    payoffs = sparse.csr_array(
        (chance * scaled[graph.children], tuple(np.hstack(entries))), shape=(size, size)
    )

    def constraints(seat: int) -> sparse.csr_array:
        """Rows that make each information set's weights add up to its parent's, the last to 1."""
        infosets = np.flatnonzero(graph.seat == seat)
        nodes = np.flatnonzero(graph.infoset >= 0)
        leading = np.zeros(len(graph.seat), np.int64)
        leading[graph.infoset[nodes]] = last[seat, nodes]
        matrix = sparse.lil_array((len(infosets) + 1, size))
        for row, infoset in enumerate(infosets):
            matrix[row, graph.offsets[infoset] : graph.offsets[infoset + 1]] = 1
            matrix[row, leading[infoset]] = -1
        matrix[-1, -1] = 1
        return matrix.tocsr()

    # Maximise q's last entry over plans x ≥ 0 and prices q, with Ex = e and Fᵀq ≤ Aᵀx.
    own, other = constraints(0), constraints(1)
    prices = other.shape[0]
    result = optimize.linprog(
        -_last_unit(size + prices),
        A_ub=sparse.hstack([-payoffs.T, other.T]),
        b_ub=np.zeros(size),
        A_eq=sparse.hstack([own, sparse.csr_array((own.shape[0], prices))]),
        b_eq=_last_unit(own.shape[0]),
        bounds=[(0, None)] * size + [(None, None)] * prices,
    )
    if not result.success:
        raise ArenaError(f"cannot solve {tree.name}: {result.message}")
    # Seat 1's plan is the solution of the dual program.
    seats = np.repeat(graph.seat, tree.widths)
    plans = np.where(seats == 0, result.x[: tree.slots], -result.ineqlin.marginals[: tree.slots])
    return tree.normalised(np.maximum(plans, 0))


def _last_unit(size: int) -> Vector:
    """Return (0, ..., 0, 1)."""
    return np.append(np.zeros(size - 1), 1.0)
