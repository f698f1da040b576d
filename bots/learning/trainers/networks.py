"""What the trainers of networks share: coding the tree, and turning weights into policies."""

from abc import abstractmethod
from typing import Annotated

import numpy as np
from msgspec import Meta

from arena.solving.graph import Vector
from arena.solving.measures import Measures
from arena.solving.tree import GameTree
from bots.learning import policy_net
from bots.learning.encodings import Encoding, encoding
from bots.learning.kernels.evaluator import Evaluator
from bots.learning.network import Shape, evaluate, random_weights
from bots.learning.policy_file import Network, Policy
from bots.learning.solver import solve_moves
from bots.learning.trainers.base import TreeTrainer

Hidden = Annotated[int, Meta(ge=1, le=1024)]
StepSize = Annotated[float, Meta(ge=1e-9, le=100)]
MEASURED_CELLS = 1000
"""At how many of von Neumann's cards a network is measured."""


class NetworkTrainer(TreeTrainer):
    """A trainer of a policy network for each seat."""

    kind: str
    """As in a policy file."""

    def code(self, inputs: str, hidden: int, *, rectified: bool) -> None:
        """Settle the networks' inputs and shape."""
        self.inputs = inputs
        self.encoding = encoding(self.spec, inputs)
        self.shape = Shape(self.encoding.inputs, hidden, self.encoding.outputs, rectified)
        self.coded = self.encoding.code((s.seat, s.views[0], s.legal) for s in self.tree.infosets)
        policy_net.warm_up()

    def random_pair(self) -> Vector:
        """Return first weights, a row for each seat."""
        return np.array([random_weights(self.shape, self.rng) for _ in range(2)])

    @abstractmethod
    def learned(self) -> Vector:
        """Return the weights that are to play, a row for each seat."""

    def probabilities(self) -> Vector:
        tree = self.tree
        first, second = (
            policy_net.log_weights(self.kind, self.shape, weights, self.coded)
            for weights in self.learned()
        )
        logarithms = np.where(np.repeat(tree.graph.seat, tree.widths), second, first)
        tops = np.maximum.reduceat(logarithms, tree.offsets[:-1])
        return tree.normalised(np.exp(logarithms - np.repeat(tops, tree.widths)))

    def measure(self) -> Measures:
        policy = self.policy()  # This also notices weights that have diverged.
        # A network plays every card, not only those of the tree.
        if not (model := self.tree.small.finer_model(MEASURED_CELLS)):
            return super().measure()
        return model.measure(model.tabulate(policy_net.decider(policy, self.spec)))

    def policy(self) -> Policy:
        networks = [Network.of(self.shape, weights) for weights in self.learned()]
        return Policy(self.kind, inputs=self.inputs, networks=networks)


def stride_for(hidden: int) -> int:
    """Return how many games to train in one call. Their cost grows with the hidden units."""
    return 1 + 20_000 // hidden


def state_inputs(tree: GameTree, coding: Encoding, *, seats: int) -> Vector:
    """Return an evaluator's inputs for each state: the view of seat 0, or of both seats."""
    states = [tree.nodes[node].state for node in tree.states]
    return np.hstack(
        [[coding.state(seat, state.view(seat)) for state in states] for seat in range(seats)]
    )


def make_evaluator(
    tree: GameTree, coding: Encoding, hidden: int, rng: np.random.Generator, *, seats: int
) -> Evaluator:
    """Return an evaluator with random weights."""
    inputs = state_inputs(tree, coding, seats=seats)
    row = np.full(len(tree.nodes), -1, np.int64)
    row[tree.states] = np.arange(len(tree.states))
    shape = Shape(inputs.shape[1], hidden, 1)
    span = tree.high - tree.low or 1.0
    buffers = np.zeros(hidden), np.zeros(hidden), np.zeros(1)
    return Evaluator(shape, random_weights(shape, rng), inputs, row, tree.low, span, *buffers)


def minimax_strategies(tree: GameTree, shape: Shape, weights: Vector, inputs: Vector) -> Vector:
    """Return the policy that solves every move, by a network's values of the states' inputs."""
    values = tree.graph.payoff.copy()
    outputs = evaluate(shape, weights, inputs)[:, 0]
    values[tree.states] = np.exp(-np.logaddexp(0, -outputs))  # The logistic function.
    return solve_moves(tree, values, back_up=False)


def minimax_policy(evaluator: Evaluator, inputs: str) -> Policy:
    """Return an evaluator as the policy that plays by ``minimax_strategies``."""
    network = Network.of(evaluator.shape, evaluator.weights)
    return Policy("minimax", inputs=inputs, networks=[network])
