"""Solving small matrix games by the simplex method, in microseconds, and Markov games by them."""

import numpy as np

from arena.kernels.jit import kernel, leaf
from arena.solving.graph import Graph, Indices, Vector

TOLERANCE = 1e-10
LEAST_PIVOT = 1e-8


@leaf
def _pivot(tableau: Vector, row: int, column: int) -> None:
    """Exchange the basic variable of a row with the non-basic one of a column."""
    height, width = tableau.shape
    inverse = 1.0 / tableau[row, column]
    tableau[row, column] = 1.0
    for j in range(width):
        tableau[row, j] *= inverse
    for i in range(height):
        factor = tableau[i, column]
        if i != row and factor != 0.0:
            tableau[i, column] = 0.0
            for j in range(width):
                tableau[i, j] -= factor * tableau[row, j]


@leaf
def _entering(tableau: Vector, labels: Indices, cautious: bool) -> int:
    """Return the column that improves most or, by Bland's rule, the first that does; else −1."""
    best = -1
    for j in range(len(labels)):
        if tableau[-1, j] < -TOLERANCE and (
            best < 0
            or (labels[j] < labels[best] if cautious else tableau[-1, j] < tableau[-1, best])
        ):
            best = j
    return best


@leaf
def _leaving(tableau: Vector, labels: Indices, column: int) -> int:
    """Return the row that limits a column's rise first, ties going to the lowest label."""
    best, least = -1, np.inf
    for i in range(len(labels)):
        if tableau[i, column] > LEAST_PIVOT:
            ratio = max(tableau[i, -1], 0.0) / tableau[i, column]
            if ratio < least or (ratio == least and labels[i] < labels[best]):
                best, least = i, ratio
    return best


@kernel
def solve_matrix(matrix: Vector, rows: Vector, columns: Vector) -> float:
    """Return the value to the row player, who maximises, and fill in both optimal strategies.

    With the payoffs M scaled into [1, 2], it maximises Σy subject to My ≤ 1 and y ≥ 0.
    """
    height, width = matrix.shape
    low, high = np.inf, -np.inf
    for payoff in matrix.flat:
        low, high = min(low, payoff), max(high, payoff)
    span = high - low if high > low else 1.0
    tableau = np.empty((height + 1, width + 1))
    basic, free = np.empty(height, np.int64), np.empty(width, np.int64)
    for i in range(height):
        for j in range(width):
            tableau[i, j] = 1.0 + (matrix[i, j] - low) / span
        tableau[i, width], basic[i], rows[i] = 1.0, width + i, 0.0
    for j in range(width):
        tableau[height, j], free[j], columns[j] = -1.0, j, 0.0
    tableau[height, width] = 0.0

    # The greedy rule is quick, but only Bland's cannot cycle.
    for step in range(100 * (height + width)):
        column = _entering(tableau, free, step > 3 * (height + width))
        row = _leaving(tableau, basic, column) if column >= 0 else -1
        if row < 0:
            break
        _pivot(tableau, row, column)
        basic[row], free[column] = free[column], basic[row]

    value = 1.0 / tableau[height, width]
    for i in range(height):
        if basic[i] < width:
            columns[basic[i]] = max(tableau[i, width], 0.0) * value
    for j in range(width):
        if free[j] >= width:
            rows[free[j] - width] = max(tableau[height, j], 0.0) * value
    return float(low + (value - 1.0) * span)


@kernel
def solve_move(graph: Graph, node: int, values: Vector, policy: Vector) -> float:
    """Solve the simultaneous move that starts at a node, given the values of its results.

    Return the move's value, and write both seats' strategies into the policy.
    """
    halves = graph.children[graph.first[node] : graph.first[node + 1]]
    own, other = graph.infoset[node], graph.infoset[halves[0]]
    rows = policy[graph.offsets[own] : graph.offsets[own + 1]]
    columns = policy[graph.offsets[other] : graph.offsets[other + 1]]
    matrix = np.empty((len(rows), len(columns)))
    for i in range(len(rows)):
        results = graph.children[graph.first[halves[i]] :]
        for j in range(len(columns)):
            matrix[i, j] = values[results[j]]
    return solve_matrix(matrix, rows, columns)
