"""Minimax TD-learning for Markov games (Dahl and Halck, 2000, as told by Dahl, 2002, §2.3)."""

import numpy as np

from arena.kernels.jit import kernel
from arena.solving.graph import Graph, Indices, Vector
from bots.learning.kernels.evaluator import Evaluator, estimate, teach
from bots.learning.kernels.simplex import solve_move
from bots.learning.selection import sample


@kernel
def learn(
    graph: Graph, evaluator: Evaluator, starts: Indices, alphas: Vector, rng: np.random.Generator
) -> None:
    """Play a game from each start. In each state, solve the matrix of the evaluated results,
    teach the evaluator that matrix's value, and draw both actions from its solution."""
    values, policy = np.empty(len(graph.payoff)), np.empty(graph.offsets[-1])
    evaluated, now = np.zeros(len(graph.payoff), np.int64), 0
    for index in range(len(starts)):
        node = starts[index]
        while graph.infoset[node] >= 0:
            now += 1
            for half in graph.children[graph.first[node] : graph.first[node + 1]]:
                for result in graph.children[graph.first[half] : graph.first[half + 1]]:
                    if evaluated[result] != now:  # Many pairs of actions share a result.
                        evaluated[result], values[result] = now, estimate(graph, evaluator, result)
            teach(graph, evaluator, node, solve_move(graph, node, values, policy), alphas[index])
            for _ in range(2):
                infoset = graph.infoset[node]
                strategy = policy[graph.offsets[infoset] : graph.offsets[infoset + 1]]
                node = graph.children[graph.first[node] + sample(strategy, rng.random())]
