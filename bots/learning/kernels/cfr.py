"""CFR+ (Tammelin, 2014): regret matching⁺, alternating updates and a linearly weighted average."""

import numpy as np

from arena.kernels.jit import kernel, leaf
from arena.solving.graph import Graph, Vector


@kernel
def iterate(
    graph: Graph, policy: Vector, regrets: Vector, average: Vector, done: int, count: int
) -> None:
    """Run further iterations on a game of perfect recall. ``average`` is not normalised."""
    own, others = np.empty(len(graph.payoff)), np.empty(len(graph.payoff))
    values = graph.payoff.copy()
    for iteration in range(done + 1, done + count + 1):
        for seat in range(2):
            _reach(graph, policy, seat, own, others)
            _accumulate(graph, policy, seat, own, others, values, regrets, average, iteration)
            _match_regrets(graph, regrets, policy)


@leaf
def _reach(graph: Graph, policy: Vector, seat: int, own: Vector, others: Vector) -> None:
    """Find the chance that a seat plays to reach each node, and that the rest does."""
    for index in range(len(graph.roots)):
        own[graph.roots[index]], others[graph.roots[index]] = 1.0, graph.chances[index]
    for node in range(len(graph.infoset)):
        infoset, first = graph.infoset[node], graph.first[node]
        for action in range(graph.first[node + 1] - first):
            child, chance = graph.children[first + action], policy[graph.offsets[infoset] + action]
            if graph.seat[infoset] == seat:
                own[child], others[child] = own[node] * chance, others[node]
            else:
                own[child], others[child] = own[node], others[node] * chance


@leaf
def _accumulate(
    graph: Graph,
    policy: Vector,
    seat: int,
    own: Vector,
    others: Vector,
    values: Vector,
    regrets: Vector,
    average: Vector,
    weight: int,
) -> None:
    """Back up seat 0's values, and add to one seat's counterfactual regrets and average policy."""
    for node in range(len(graph.infoset) - 1, -1, -1):
        infoset = graph.infoset[node]
        if infoset < 0:
            continue
        low, children = graph.offsets[infoset], graph.children[graph.first[node] :]
        count, value = graph.offsets[infoset + 1] - low, 0.0
        for action in range(count):
            value += policy[low + action] * values[children[action]]
        values[node] = value
        if graph.seat[infoset] == seat:
            stake = (1 - 2 * seat) * others[node]
            for action in range(count):
                regrets[low + action] += stake * (values[children[action]] - value)
                average[low + action] += weight * own[node] * policy[low + action]


@leaf
def _match_regrets(graph: Graph, regrets: Vector, policy: Vector) -> None:
    """Forget negative regrets, and play in proportion to the rest."""
    for infoset in range(len(graph.seat)):
        low, high, total = graph.offsets[infoset], graph.offsets[infoset + 1], 0.0
        for slot in range(low, high):
            regrets[slot] = max(regrets[slot], 0.0)
            total += regrets[slot]
        for slot in range(low, high):
            policy[slot] = regrets[slot] / total if total > 0.0 else 1.0 / (high - low)
