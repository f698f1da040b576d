"""A network that estimates seat 0's payoff at a node, trained by temporal differences."""

from typing import NamedTuple

from arena.kernels.jit import inlined, leaf
from arena.solving.graph import Graph, Indices, Vector
from bots.learning.network import Shape, add_gradient, forward, sigmoid


class Evaluator(NamedTuple):
    """A network with one logistic output, which spans the game's payoffs, and its buffers."""

    shape: Shape
    weights: Vector
    inputs: Vector
    row: Indices
    """Each node's row of the inputs; −1 at the end, and in the middle of a simultaneous move."""
    low: float
    span: float
    hidden: Vector
    scratch: Vector
    output: Vector


@inlined
def estimate(graph: Graph, net: Evaluator, node: int) -> float:
    """Return a node's estimated payoff, or the true one if the game is over."""
    if graph.infoset[node] < 0:
        return float(graph.payoff[node])
    forward(net.shape, net.weights, net.inputs[net.row[node]], net.hidden, net.output)
    return net.low + net.span * sigmoid(net.output[0])


@leaf
def teach(graph: Graph, net: Evaluator, node: int, target: float, alpha: float) -> None:
    """Take a step of gradient descent on half the squared error of a node's estimate."""
    output = (estimate(graph, net, node) - net.low) / net.span
    net.output[0] = alpha * ((target - net.low) / net.span - output) * output * (1.0 - output)
    inputs = net.inputs[net.row[node]]
    add_gradient(net.shape, net.weights, inputs, net.hidden, net.output, net.weights, net.scratch)
