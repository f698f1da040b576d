"""The bots that choose their actions with a network, from McRaise's estimate."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any

import numpy as np
from msgspec import Meta

from bots.learning import policy_file
from bots.learning.network import Shape, Vector, random_weights
from bots.learning.players import ShippedPlayer
from bots.learning.policy_net import stored_networks
from bots.mcraise.neural import inputs
from bots.mcraise.neural.inputs import Situation, SituationReader
from bots.mcraise.neural.networks import (
    EVALUATOR,
    POLICY,
    best_action,
    from_centred,
    policy_probabilities,
)
from bots.mcraise.player import HOLE_SIZES, McRaise
from bots.shipped import shipped_values
from protocol.bot import Bot
from protocol.errors import ArenaError
from protocol.params import Param
from protocol.records import GameSpec
from protocol.turns import Decide, Turn

PACKAGE = "bots.mcraise.neural"
WEIGHT_LIMIT = 4.0
Chooser = Callable[[Vector, Situation, Sequence[str]], str | dict[str, float]]
KINDS: dict[str, tuple[Shape, Chooser]] = {
    "after-state": (EVALUATOR, best_action),
    "action-scores": (POLICY, policy_probabilities),
}
"""For each kind of policy file, the network and how it chooses."""


def declared(weights: list[float]) -> dict[str, Param]:
    """Return the parameters of a network that has these weights by default."""
    return {"weights": Param(weights, low=-WEIGHT_LIMIT, high=WEIGHT_LIMIT)}


def shipped(file: str) -> dict[str, Param]:
    """Declare the weights that ``arena tune`` wrote to a file of this package."""
    return declared(shipped_values(PACKAGE, file)["weights"])


class TunableNetwork(Bot):
    """A network whose weights are one vector parameter."""

    games = McRaise.games
    stateless = True
    shape: Shape
    reads_board = False

    def __init__(self, scratch: Annotated[int, Meta(ge=0)] | None = None) -> None:
        """``scratch=SEED`` starts from random weights instead of the shipped ones."""
        if scratch is not None:
            weights = random_weights(self.shape, np.random.default_rng(scratch))
            self.params = declared(weights.round(6).tolist())
        self.reader = SituationReader(reads_board=self.reads_board)

    def prepare(self, game: str, options: dict[str, Any]) -> None:
        self.reader.prepare(game, options)

    def weights(self, turn: Turn) -> Vector:
        """Return the weights in force, in the form that the network runs on."""
        return from_centred(self.shape, turn.params["weights"])


class McRaiseEvaluator(TunableNetwork):
    """McRaise with a 12-10-1 network for the value of each action, tuned by RSPSA."""

    shape, params = EVALUATOR, shipped("evaluator.toml")

    def act(self, turn: Turn) -> str:
        return best_action(self.weights(turn), self.reader.situation(turn), turn.legal)


class McRaisePolicy(TunableNetwork):
    """McRaise with a 12-10-3 network for the probability of each action, tuned by RSPSA."""

    shape, params = POLICY, shipped("policy.toml")

    def act(self, turn: Turn) -> dict[str, float]:
        return policy_probabilities(self.weights(turn), self.reader.situation(turn), turn.legal)


class McRaiseBoardEvaluator(McRaiseEvaluator):
    """Board-reading McRaise with an evaluator that RSPSA tuned."""

    reads_board, params = True, shipped("board-evaluator.toml")


class McRaiseBoardPolicy(McRaisePolicy):
    """Board-reading McRaise with a policy network that RSPSA tuned."""

    reads_board, params = True, shipped("board-policy.toml")


class TrainedNetwork(ShippedPlayer):
    """A network that ``arena train`` wrote to a file of this package."""

    games = ("omaha8",)
    package = PACKAGE


class McRaiseTd(TrainedNetwork):
    """McRaise with the evaluator that TD(λ) learnt from random weights."""

    file = "td.json"


class McRaiseSupervisedTd(TrainedNetwork):
    """McRaise with the evaluator that TD(λ) learnt from a copy of McRaise's own values."""

    file = "supervised-td.json"


class McRaiseBoardTd(TrainedNetwork):
    """Board-reading McRaise with an evaluator that TD(λ) learnt from random weights."""

    file = "board-td.json"


class McRaiseBoardSupervisedTd(TrainedNetwork):
    """Board-reading McRaise with an evaluator that TD(λ) learnt from a copy of its values."""

    file = "board-supervised-td.json"


class McRaiseBoardLr(TrainedNetwork):
    """Board-reading McRaise with a policy network that was learnt by likelihood ratios."""

    file = "board-lr.json"


def decider(policy: policy_file.Policy, spec: GameSpec) -> Decide:
    """Return the function that plays either network from a policy file."""
    readings = {name: reads_board for reads_board, name in inputs.NAMES.items()}
    if spec.name not in HOLE_SIZES or policy.inputs not in readings:
        names = " or ".join(map(repr, readings))
        raise ArenaError(f"it must be for {' or '.join(HOLE_SIZES)}, with inputs {names}.")
    expected, choose = KINDS[policy.kind]
    [(shape, weights)] = stored_networks(policy, 1, expected.inputs, expected.outputs)
    if shape != expected:
        raise ArenaError(f"its network must have {expected.hidden} logistic hidden units.")
    reader = SituationReader(reads_board=readings[policy.inputs])
    reader.prepare(spec.name, spec.options)
    return lambda turn: choose(weights, reader.situation(turn), turn.legal)
