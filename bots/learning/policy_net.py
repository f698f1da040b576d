"""Policies that are a network for each seat, whose outputs weigh the legal actions."""

from collections.abc import Sequence

import numpy as np

from arena.kernels.jit import compiling
from arena.solving.graph import Coded, Vector
from bots.learning import network
from bots.learning.encodings import encoding
from bots.learning.network import Shape
from bots.learning.policy_file import Policy
from protocol.errors import ArenaError
from protocol.records import GameSpec
from protocol.turns import Decide, Turn


def log_weights(kind: str, shape: Shape, weights: Vector, coded: Coded) -> Vector:
    """Return the logarithm of each slot's weight.

    A ``softmax`` policy's outputs are just that. Dahl's ``weights`` are their logistic function.
    """
    outputs = network.evaluate(shape, weights, coded.inputs)[coded.row, coded.output]
    return outputs if kind == "softmax" else -np.logaddexp(0, -outputs)


def probabilities(legal: Sequence[str], scores: Vector) -> dict[str, float]:
    """Return the softmax of the legal actions' scores, which are overwritten."""
    network.softmax(scores)
    return dict(zip(legal, scores.tolist()))


def warm_up() -> None:
    """Compile what playing by a network takes, or load it."""
    with compiling("the neural network", network.__name__):
        network.evaluate(Shape(1, 1, 1), np.zeros(4), np.zeros((1, 1)))
        network.softmax(np.zeros(1))


def stored_networks(
    policy: Policy, count: int, inputs: int, outputs: int
) -> list[tuple[Shape, Vector]]:
    """Return a policy's networks, ready to run, if they have the expected number and sizes."""
    if [(net.inputs, net.outputs) for net in policy.networks] != [(inputs, outputs)] * count:
        raise ArenaError(f"it must hold {count} network(s) of {inputs} inputs, {outputs} outputs.")
    warm_up()
    return [(Shape(*net.shape), np.array(net.weights)) for net in policy.networks]


def decider(policy: Policy, spec: GameSpec) -> Decide:
    """Return the function that plays a pair of networks."""
    coding = encoding(spec, policy.inputs)
    networks = stored_networks(policy, 2, coding.inputs, coding.outputs)

    def decide(turn: Turn) -> dict[str, float]:
        coded = coding.code([(turn.seat, turn.view, turn.legal)])
        return probabilities(turn.legal, log_weights(policy.kind, *networks[turn.seat], coded))

    return decide
