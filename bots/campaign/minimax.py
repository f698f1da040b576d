"""Minimax TD for Campaign: a network values states, and each move is solved as a matrix game."""

import numpy as np

from bots.learning import tables
from bots.learning.encodings import encoding
from bots.learning.graph import Vector
from bots.learning.kernels import minimax
from bots.learning.network import Shape, evaluate
from bots.learning.policy_file import Decide, Network, Policy
from bots.learning.policy_net import stored_networks, warm_up
from bots.learning.solver import solve_moves
from bots.learning.trainers.base import TreeTrainer
from bots.learning.trainers.networks import MAX_HIDDEN, make_evaluator, state_inputs, stride_for
from bots.learning.training import check_range
from bots.learning.tree import GameTree, game_tree
from protocol.records import GameSpec


class MinimaxTdTrainer(TreeTrainer):
    """Minimax TD-learning, by default with the 4-8-1 network of Dahl (2002, §6.4)."""

    kernels = minimax
    points = 25

    def __init__(
        self,
        inputs: str = "raw",
        hidden: int = 8,
        alpha: float = 4.0,
        final_alpha: float = 0.3,
        explore: float = 0.5,
    ) -> None:
        check_range(1, MAX_HIDDEN, hidden=hidden)
        check_range(1e-9, 100, alpha=alpha, final_alpha=final_alpha)
        check_range(0, 1, explore=explore)
        self.inputs, self.hidden, self.explore = inputs, hidden, explore
        self.alphas = (alpha, final_alpha)
        self.stride = stride_for(hidden)

    def usual_steps(self) -> int:
        return 100_000

    def set_up(self) -> None:
        coding = encoding(self.spec, self.inputs)
        self.evaluator = make_evaluator(self.tree, coding, self.hidden, self.rng, seats=1)
        warm_up()

    def advance(self, done: int, steps: int) -> None:
        starts = self.starts(steps, self.explore)
        alphas = self.step_sizes(*self.alphas, done, steps)
        minimax.learn(self.tree.graph, self.evaluator, starts, alphas, self.rng)

    def probabilities(self) -> Vector:
        net = self.evaluator
        return strategies(self.tree, net.shape, net.weights, net.inputs)

    def policy(self) -> Policy:
        network = Network.of(self.evaluator.shape, self.evaluator.weights)
        return Policy("minimax", inputs=self.inputs, networks=[network])


def strategies(tree: GameTree, shape: Shape, weights: Vector, inputs: Vector) -> Vector:
    """Return the policy that solves every move, by a network's values of the states' inputs."""
    values = tree.graph.payoff.copy()
    outputs = evaluate(shape, weights, inputs)[:, 0]
    values[tree.states] = np.exp(-np.logaddexp(0, -outputs))  # The logistic function.
    return solve_moves(tree, values, back_up=False)


def decider(policy: Policy, spec: GameSpec) -> Decide:
    """Return the function that plays by an evaluator, which reads seat 0's view."""
    coding, tree = encoding(spec, policy.inputs), game_tree(spec)
    inputs = state_inputs(tree, coding, seats=1)
    [(shape, weights)] = stored_networks(policy, 1, inputs.shape[1], 1)
    return tables.decider(tables.table_policy(tree, strategies(tree, shape, weights, inputs)), spec)
