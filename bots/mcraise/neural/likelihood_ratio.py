"""Likelihood-ratio gradients for the policy network (§2.2 of the article; Williams, 1992).

The article calls the exact score function intractable, since the sampled share is an input.
But the samples do not depend on the weights, so they count as part of the deal, and the
gradient given the deal is exact.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

import numpy as np

from bots.learning.network import Vector
from bots.learning.training import Share
from bots.mcraise.neural.episodes import SEATS, Deal
from bots.mcraise.neural.inputs import Situation
from bots.mcraise.neural.networks import (
    OUTPUTS,
    POLICY,
    from_centred,
    output_rows,
    policy_probabilities,
)
from bots.mcraise.neural.trainer import Batch, NetworkTrainer

FIRST_OUTPUT_SCALE = 0.1
"""The outputs start small, so that every action is tried."""
MOMENTUM, MEMORY, TINY = 0.9, 0.99, 1e-8
"""Adam's constants (Kingma and Ba, 2015)."""


class Play(NamedTuple):
    """The learner's side of one hand."""

    rows: list[list[float]]
    """The inputs at each of its decisions."""
    slopes: list[list[float]]
    """For each, the gradient of ln π(action) with respect to the three actions' scores."""
    payoff: float


def drawn(chances: dict[str, float], rng: Random) -> str:
    return rng.choices(list(chances), list(chances.values()))[0]


@dataclass
class LikelihoodRatioTrainer(NetworkTrainer):
    """Plays each deal twice from each seat. One play's payoff is the baseline for the other's."""

    shape, kind = POLICY, "action-scores"

    rate: Share = 0.02
    batch: Batch = 200
    reads_board: bool = False

    def __post_init__(self) -> None:
        self.mean, self.square = np.zeros(POLICY.size), np.zeros(POLICY.size)

    def first_weights(self, random: Vector) -> Vector:
        output_rows(POLICY, random)[:] *= FIRST_OUTPUT_SCALE
        return random

    def play_deal(self) -> int:
        deal = self.dealer.deal()
        for seat in SEATS:
            one, other = self.play(deal, seat), self.play(deal, seat)
            self.credit(one, baseline=other.payoff)
            self.credit(other, baseline=one.payoff)
        return 2 * len(SEATS)

    def play(self, deal: Deal, seat: int) -> Play:
        rows, slopes = [], []

        def choose(situation: Situation, legal: Sequence[str]) -> str:
            chances = policy_probabilities(self.weights, situation, legal)
            action = drawn(chances, self.dealer.rng)
            rows.append(situation.inputs())
            slopes.append([(each == action) - chances.get(each, 0.0) for each in OUTPUTS])
            return action

        return Play(rows, slopes, self.dealer.play(deal, seat, choose).payoffs[seat])

    def credit(self, play: Play, baseline: float) -> None:
        """Note a play's part of the gradient. A baseline must not depend on the play's draws."""
        if advantage := play.payoff - baseline:
            self.rows += play.rows
            self.factors += [[advantage * each for each in slope] for slope in play.slopes]

    def step(self, gradient: Vector) -> Vector:
        """Take one step of Adam on the centred weights, which are those that RSPSA tunes."""
        rows = output_rows(POLICY, gradient)
        rows[:, :-1] -= rows[:, -1:] / 2
        self.mean += (1 - MOMENTUM) * (gradient - self.mean)
        self.square += (1 - MEMORY) * (gradient**2 - self.square)
        count = self.updates + 1
        spread = np.sqrt(self.square / (1 - MEMORY**count)) + TINY
        move = self.rate * self.mean / (1 - MOMENTUM**count) / spread
        return self.weights + from_centred(POLICY, move)

    def exam_action(self, situation: Situation, legal: Sequence[str]) -> str:
        return drawn(policy_probabilities(self.average, situation, legal), self.examiner.rng)
