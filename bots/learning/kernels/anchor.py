"""The lagging anchor algorithm for networks in extensive-form games (Dahl, 2002, §4.2.5)."""

import math
from typing import NamedTuple

import numpy as np

from arena.kernels.jit import inlined, leaf
from arena.solving.graph import Coded, Graph, Indices, Vector
from bots.learning.kernels.evaluator import Evaluator, estimate, teach
from bots.learning.kernels.matrix import pull
from bots.learning.network import Shape, add_gradient, forward, sigmoid
from bots.learning.selection import sample, total


class Players(NamedTuple):
    """Both seats' networks, a row each, and their buffers."""

    shape: Shape
    weights: Vector
    anchors: Vector
    coded: Coded
    hidden: Vector
    scratch: Vector
    outputs: Vector
    factors: Vector


class Sample(NamedTuple):
    """A sample game by depth, and buffers with a cell for each action."""

    nodes: Indices
    actions: Indices
    weights: Vector
    """The action weights P at each depth."""
    feedback: Vector
    spare: Vector


@leaf
def learn(
    graph: Graph,
    players: Players,
    evaluator: Evaluator,
    game: Sample,
    starts: Indices,
    alphas: Vector,
    eta: float,
    u: float,
    entropy: float,
    truncated: bool,
    rng: np.random.Generator,
) -> None:
    """Play a game from each start, and learn from it with the step size given for that game."""
    for index in range(len(starts)):
        node, alpha, length = starts[index], alphas[index], 0
        while graph.infoset[node] >= 0:
            action = _choose(graph, players, node, game.weights[length], rng.random())
            game.nodes[length], game.actions[length] = node, action
            node = graph.children[graph.first[node] + action]
            length += 1
        game.nodes[length] = node

        for depth in range(length):
            node = game.nodes[depth]
            count = graph.first[node + 1] - graph.first[node]
            sign = 1 - 2 * graph.seat[graph.infoset[node]]
            for action in range(count):
                after = _deviate(graph, game, depth, action, evaluator.row, truncated)
                while not truncated and graph.infoset[after] >= 0:
                    choice = _choose(graph, players, after, game.spare, rng.random())
                    after = graph.children[graph.first[after] + choice]
                game.feedback[action] = sign * estimate(graph, evaluator, after)
            _to_feedback(game.weights[depth, :count], game.feedback, u, entropy)
            _train(graph, players, node, game.feedback, alpha)

        for seat in range(2):
            pull(players.weights[seat], players.anchors[seat], players.weights[seat], alpha * eta)

        if truncated:  # TD(0), from the end backward.
            later = game.nodes[length]
            for node in game.nodes[length - 1 :: -1]:
                if evaluator.row[node] >= 0:
                    teach(graph, evaluator, node, estimate(graph, evaluator, later), alpha)
                    later = node


@leaf
def _choose(graph: Graph, players: Players, node: int, buffer: Vector, draw: float) -> int:
    """Draw an action by the weights B(s, a), which are left in the start of the buffer."""
    infoset, coded = graph.infoset[node], players.coded
    low, high = graph.offsets[infoset], graph.offsets[infoset + 1]
    weights = players.weights[graph.seat[infoset]]
    for slot in range(low, high):
        if slot == low or coded.row[slot] != coded.row[slot - 1]:
            inputs = coded.inputs[coded.row[slot]]
            forward(players.shape, weights, inputs, players.hidden, players.outputs)
        buffer[slot - low] = sigmoid(players.outputs[coded.output[slot]])
    return sample(buffer[: high - low], draw)


@inlined
def _deviate(
    graph: Graph, game: Sample, depth: int, action: int, rows: Indices, truncated: bool
) -> int:
    """Return the node to which an action would have led in the sample game.

    A seat that could not have told the difference does what it did (§6.2). Truncated sampling
    stops at the first node that the evaluator knows.
    """
    node = graph.children[graph.first[game.nodes[depth]] + action]
    while graph.infoset[node] >= 0 and not (truncated and rows[node] >= 0):
        depth += 1
        if graph.infoset[node] != graph.infoset[game.nodes[depth]]:
            break
        node = graph.children[graph.first[node] + game.actions[depth]]
    return int(node)


@leaf
def _to_feedback(weights: Vector, payoffs: Vector, u: float, entropy: float) -> None:
    """Turn the actions' payoffs E into the feedback P + E − PᵀE / ΣP − u (ΣP − 1) of §4.2.4.

    An entropy bonus, which is not Dahl's, first takes a multiple of log P from E.
    """
    mass, mean = total(weights), 0.0
    for action in range(len(weights)):
        if entropy:
            payoffs[action] -= entropy * math.log(weights[action])
        mean += weights[action] * payoffs[action]
    mean /= mass
    for action in range(len(weights)):
        payoffs[action] += weights[action] - mean - u * (mass - 1.0)


@leaf
def _train(graph: Graph, players: Players, node: int, feedback: Vector, alpha: float) -> None:
    """Apply a training pattern for each of a node's actions: one step for each row of inputs."""
    infoset, coded = graph.infoset[node], players.coded
    low, high = graph.offsets[infoset], graph.offsets[infoset + 1]
    shape, weights, factors = players.shape, players.weights[graph.seat[infoset]], players.factors
    for slot in range(low, high):
        inputs = coded.inputs[coded.row[slot]]
        if slot == low or coded.row[slot] != coded.row[slot - 1]:
            forward(shape, weights, inputs, players.hidden, players.outputs)
            factors[:] = 0.0
        output = sigmoid(players.outputs[coded.output[slot]])
        error = feedback[slot - low] - output
        factors[coded.output[slot]] = alpha * error * output * (1.0 - output)
        if slot + 1 == high or coded.row[slot] != coded.row[slot + 1]:
            add_gradient(shape, weights, inputs, players.hidden, factors, weights, players.scratch)
