"""What the outputs of the two networks mean."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from arena.games.poker.betting import CALL, FOLD, RAISE
from bots.learning.network import Shape, Vector, evaluate
from bots.learning.policy_net import probabilities
from bots.mcraise.history import read_history
from bots.mcraise.neural.inputs import COUNT, Situation
from bots.mcraise.player import action_values

EVALUATOR, POLICY = Shape(COUNT, 10, 1), Shape(COUNT, 10, 3)
SHARE_PER_OUTPUT = 0.15
"""What a unit of the evaluator's output adds to half the pot, as a share of the pot."""
SCORE_PER_OUTPUT = 6.0
"""What a unit of the policy's output adds to an action's log-odds."""
OUTPUTS = (FOLD, CALL, RAISE)


class AfterState(NamedTuple):
    """The moment after a call or raise. Its value is counted in the pot that is then due."""

    inputs: list[float]
    cost: float
    """D(s, a), what the action puts in."""
    pot: float
    """Π(s, a), the pot if everyone then checks."""

    def value(self, output: float) -> float:
        """Return V(s′): all that the seat will take out from here on, less what it will put in."""
        return self.pot * (0.5 + SHARE_PER_OUTPUT * output)

    def output(self, value: float) -> float:
        """Return the output that stands for a value."""
        return (value / self.pot - 0.5) / SHARE_PER_OUTPUT


def after_states(situation: Situation) -> dict[str, AfterState]:
    """Return T(s, a) for each legal action but the fold."""
    betting = read_history(*situation.place).betting
    losing, winning = action_values(betting, 0.0), action_values(betting, 1.0)
    return {
        action: AfterState(
            situation.inputs(action), -losing[action], winning[action] - losing[action]
        )
        for action in betting.choices()
        if action != FOLD
    }


def evaluator_values(
    weights: Vector, states: dict[str, AfterState], legal: Sequence[str]
) -> dict[str, float]:
    """Return Q(s, a) = −D(s, a) + V(T(s, a)) for each legal action. A fold is worth nothing."""
    outputs = evaluate(EVALUATOR, weights, np.array([state.inputs for state in states.values()]))
    values = dict.fromkeys(legal, 0.0)
    for (action, state), (output,) in zip(states.items(), outputs.tolist()):
        values[action] = state.value(output) - state.cost
    return values


def best_action(weights: Vector, situation: Situation, legal: Sequence[str]) -> str:
    """Search one ply, with the evaluator at the leaves."""
    values = evaluator_values(weights, after_states(situation), legal)
    return max(values, key=values.__getitem__)


def policy_probabilities(
    weights: Vector, situation: Situation, legal: Sequence[str]
) -> dict[str, float]:
    """Return the softmax of the legal actions' scores."""
    [outputs] = evaluate(POLICY, weights, np.array([situation.inputs()])).tolist()
    scores = [SCORE_PER_OUTPUT * outputs[OUTPUTS.index(action)] for action in legal]
    return probabilities(legal, np.array(scores))


def output_rows(shape: Shape, weights: Vector) -> Vector:
    """Return a view of each output's weights, which end with its bias."""
    return weights[(shape.inputs + 1) * shape.hidden :].reshape(shape.outputs, -1)


def from_centred(shape: Shape, centred: ArrayLike) -> Vector:
    """Return the plain weights of a network whose hidden units are written to run from −½ to ½.

    Tuning needs that form. Otherwise every output weight acts as one more bias, and together
    they lock in a single action before the network has learnt to look at its cards.
    """
    weights = np.array(centred)
    rows = output_rows(shape, weights)
    rows[:, -1] -= rows[:, :-1].sum(axis=1) / 2
    return weights
