"""TD(λ) with RPROP for the evaluator, from random weights or a supervised start (§5.2)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arena.games.poker.betting import FOLD
from arena.rprop import irprop
from bots.learning.network import Vector, evaluate
from bots.learning.training import Share
from bots.mcraise.neural.episodes import SEATS, Deal
from bots.mcraise.neural.inputs import Situation
from bots.mcraise.neural.networks import (
    EVALUATOR,
    AfterState,
    after_states,
    best_action,
    evaluator_values,
)
from bots.mcraise.neural.trainer import Batch, NetworkTrainer

SUPERVISED_HANDS, SUPERVISED_EPOCHS = 500, 200
EXACT_RPROP = {"grow": 1.2, "shrink": 0.5, "min_size": 1e-6, "max_size": 1.0}
"""The article's constants for TD. Our batches, a twentieth as large, are too noisy for them."""
NOISY_RPROP = {"grow": 1.2, "shrink": 0.8, "min_size": 1e-3, "max_size": 0.05}
FIRST_STEP = 0.02


class EpisodeStep(NamedTuple):
    """One call or raise of the learner's, with the values that it saw then."""

    state: AfterState
    value: float
    """Q(s, a) of the action taken."""
    best: float
    """That of the best action, which is another one if the learner explored."""


class Episode(NamedTuple):
    """The learner's side of one hand. A fold is no step, since its value is known."""

    steps: list[EpisodeStep]
    winnings: float
    """What it took out of the pot."""


def td_errors(episode: Episode, lam: float) -> Iterator[float]:
    """Yield each after-state's λ-return less its value, the last first.

    The return is that of greedy play: after an exploring move it builds on the best action's
    value, as in Q*(λ) (Harutyunyan and others, 2016). Without one, this is Sutton's TD(λ).
    """
    future = episode.winnings
    for step in reversed(episode.steps):
        error = future - step.state.cost - step.value
        yield error
        future = step.best + lam * error


class Rprop:
    """RPROP's memory of the evaluator's last move."""

    def __init__(self, constants: dict[str, float]) -> None:
        self.constants = constants
        self.direction, self.size = np.zeros(EVALUATOR.size), np.full(EVALUATOR.size, FIRST_STEP)

    def move(self, gradient: Vector) -> Vector:
        self.direction, self.size = irprop(gradient, self.direction, self.size, **self.constants)
        return self.direction * self.size


@dataclass
class TdTrainer(NetworkTrainer):
    """Takes one step of RPROP on the TD errors of each batch of hands."""

    shape, kind = EVALUATOR, "after-state"

    lam: Share = 0.9
    explore: Share = 0.2
    """How often to call or raise at random."""
    batch: Batch = 500
    reads_board: bool = False

    def __post_init__(self) -> None:
        self.rprop = Rprop(NOISY_RPROP)

    def play_deal(self) -> int:
        deal = self.dealer.deal()
        for seat in SEATS:
            episode = self.episode(deal, seat)
            self.rows += [step.state.inputs for step in reversed(episode.steps)]
            self.factors += [[error] for error in td_errors(episode, self.lam)]
        return len(SEATS)

    def episode(self, deal: Deal, seat: int) -> Episode:
        steps, rng = [], self.dealer.rng

        def choose(situation: Situation, legal: Sequence[str]) -> str:
            states = after_states(situation)
            values = evaluator_values(self.weights, states, legal)
            best = max(values, key=values.__getitem__)
            action = rng.choice(list(states)) if rng.random() < self.explore else best
            if action != FOLD:
                steps.append(EpisodeStep(states[action], values[action], values[best]))
            return action

        hand = self.dealer.play(deal, seat, choose)
        return Episode(steps, hand.payoffs[seat] + hand.betting.spent[seat])

    def step(self, gradient: Vector) -> Vector:
        return self.weights + self.rprop.move(gradient)

    def exam_action(self, situation: Situation, legal: Sequence[str]) -> str:
        return best_action(self.average, situation, legal)


class SupervisedTdTrainer(TdTrainer):
    """TD(λ), after fitting the evaluator to McRaise's own values in McRaise's self-play."""

    def first_weights(self, random: Vector) -> Vector:
        examples = [
            (state.inputs, [state.output(situation.share * state.pot)])
            for situation in self.dealer.self_play(SUPERVISED_HANDS)
            for state in after_states(situation).values()
        ]
        rows, targets = map(np.array, zip(*examples))
        weights, rprop = random, Rprop(EXACT_RPROP)
        for _ in range(SUPERVISED_EPOCHS):
            errors = targets - evaluate(EVALUATOR, weights, rows)
            weights = weights + rprop.move(self.gradient(weights, rows, errors))
        return weights
