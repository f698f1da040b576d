"""Minimax TD for Campaign: a network values states, and each move is solved as a matrix game."""

from dataclasses import dataclass

from arena.solving.graph import Vector
from arena.solving.tree import game_tree
from bots.learning import tables
from bots.learning.encodings import encoding
from bots.learning.kernels import minimax
from bots.learning.policy_file import Policy
from bots.learning.policy_net import stored_networks, warm_up
from bots.learning.trainers.base import TreeTrainer
from bots.learning.trainers.networks import (
    Hidden,
    StepSize,
    make_evaluator,
    minimax_policy,
    minimax_strategies,
    state_inputs,
    stride_for,
)
from bots.learning.training import Share
from protocol.records import GameSpec
from protocol.turns import Decide


@dataclass
class MinimaxTdTrainer(TreeTrainer):
    """Minimax TD-learning, by default with the 4-8-1 network of Dahl (2002, §6.4).

    ``inputs=rich`` has a unit for each value of the forces, the rounds left and the margin, and
    learns a much better policy than his ``raw`` numbers. ``alpha`` and ``final_alpha`` are the
    first and last step size, and ``explore`` is the share of games that start from a random state.
    """

    kernels = minimax
    points = 25

    inputs: str = "raw"
    hidden: Hidden = 8
    alpha: StepSize = 4.0
    final_alpha: StepSize = 0.3
    explore: Share = 0.5

    def usual_steps(self) -> int:
        return 100_000

    def set_up(self) -> None:
        coding, self.stride = encoding(self.spec, self.inputs), stride_for(self.hidden)
        self.evaluator = make_evaluator(self.tree, coding, self.hidden, self.rng, seats=1)
        warm_up()

    def advance(self, done: int, steps: int) -> None:
        starts = self.starts(steps, self.explore)
        alphas = self.step_sizes(self.alpha, self.final_alpha, done, steps)
        minimax.learn(self.tree.graph, self.evaluator, starts, alphas, self.rng)

    def probabilities(self) -> Vector:
        net = self.evaluator
        return minimax_strategies(self.tree, net.shape, net.weights, net.inputs)

    def policy(self) -> Policy:
        return minimax_policy(self.evaluator, self.inputs)


def decider(policy: Policy, spec: GameSpec) -> Decide:
    """Return the function that plays by an evaluator, which reads seat 0's view."""
    coding, tree = encoding(spec, policy.inputs), game_tree(spec)
    inputs = state_inputs(tree, coding, seats=1)
    [(shape, weights)] = stored_networks(policy, 1, inputs.shape[1], 1)
    strategies = minimax_strategies(tree, shape, weights, inputs)
    return tables.decider(tables.table_policy(tree, strategies), spec)
