"""TD(λ) with RPROP for the evaluator, from random weights or a supervised start (§5.2)."""

from collections.abc import Iterator
from random import Random
from statistics import fmean

import numpy as np

from arena.kernels.jit import compiling, kernel
from arena.rprop import irprop
from bots.learning.network import Shape, Vector, add_gradient, evaluate, forward, random_weights
from bots.learning.policy_file import Network, Policy
from bots.learning.training import Measures, Trainer, check_range
from bots.mcraise.neural import inputs
from bots.mcraise.neural.episodes import Episode, EpisodePlayer
from bots.mcraise.neural.networks import EVALUATOR, after_states
from protocol.records import GameSpec

USUAL_HANDS = 150_000
EXAM_SHARE = 0.1
"""The hands played for the learning curve, as a share of those trained on."""
SUPERVISED_HANDS, SUPERVISED_EPOCHS = 500, 200
EXACT_RPROP = {"grow": 1.2, "shrink": 0.5, "min_size": 1e-6, "max_size": 1.0}
"""The article's constants for TD. Our batches, a twentieth as large, are too noisy for them."""
NOISY_RPROP = {"grow": 1.2, "shrink": 0.8, "min_size": 1e-3, "max_size": 0.05}
FIRST_STEP = 0.02
AVERAGING = 3
"""An iterate's weight in the result grows as this power of its number."""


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


@kernel
def summed_gradient(shape: Shape, weights: Vector, rows: Vector, errors: Vector) -> Vector:
    """Return Σ error × ∇output over some rows of inputs."""
    gradient, output = np.zeros(len(weights)), np.empty(1)
    hidden, scratch = np.empty(shape.hidden), np.empty(shape.hidden)
    for i in range(len(rows)):
        forward(shape, weights, rows[i], hidden, output)
        add_gradient(shape, weights, rows[i], hidden, errors[i : i + 1], gradient, scratch)
    return gradient


class RpropWeights:
    """The evaluator's weights, as RPROP moves them."""

    def __init__(self, weights: Vector, constants: dict[str, float]) -> None:
        self.weights, self.constants = weights, constants
        self.direction, self.size = np.zeros_like(weights), np.full_like(weights, FIRST_STEP)

    def step(self, rows: Vector, errors: Vector) -> None:
        """Move each row's output in the direction of its error."""
        gradient = summed_gradient(EVALUATOR, self.weights, rows, errors)
        self.direction, self.size = irprop(gradient, self.direction, self.size, **self.constants)
        self.weights = self.weights + self.direction * self.size


class TdTrainer(Trainer):
    """Plays McRaise, and takes one step of RPROP on the TD errors of each batch of hands."""

    unit = "hands"
    stride = 500
    points = 10

    def __init__(self, lam: float = 0.9, explore: float = 0.2, batch: int = 500) -> None:
        check_range(0, 1, lam=lam, explore=explore)
        check_range(1, 100_000, batch=batch)
        self.lam, self.explore, self.batch = lam, explore, batch

    def start(self, game: GameSpec, steps: int | None, seed: int) -> None:
        self.steps = steps or USUAL_HANDS
        self.training_games = EpisodePlayer(game, Random(seed))
        self.test_games = EpisodePlayer(game, Random(seed + 1))
        weights = random_weights(EVALUATOR, np.random.default_rng(seed))
        with compiling("the evaluator's gradient", __name__):
            summed_gradient(EVALUATOR, weights, np.zeros((1, inputs.COUNT)), np.zeros(1))
        self.learner = RpropWeights(self.first_weights(weights), NOISY_RPROP)
        self.average, self.updates = self.learner.weights, 0
        self.episodes: list[Episode] = []
        self.played = 0

    def first_weights(self, random: Vector) -> Vector:
        """Return the weights that TD starts from."""
        return random

    def advance(self, done: int, steps: int) -> None:
        while self.played < done + steps:
            legs = self.training_games.duplicate(self.learner.weights, self.explore)
            self.episodes += legs
            self.played += len(legs)
            if len(self.episodes) >= self.batch or self.played >= self.steps:
                self._learn()

    def measure(self) -> Measures:
        """Play the result so far on a few deals of its own, without exploring."""
        sets = 1 + int(EXAM_SHARE * self.steps / self.points) // 2
        hands = (leg for _ in range(sets) for leg in self.test_games.duplicate(self.average, 0.0))
        return {"rough_gain": fmean(hand.payoff for hand in hands)}

    def policy(self) -> Policy:
        network = Network.of(EVALUATOR, self.average)
        return Policy("after-state", inputs=inputs.NAME, networks=[network])

    def _learn(self) -> None:
        rows = [step.state.inputs for each in self.episodes for step in reversed(each.steps)]
        errors = [error for each in self.episodes for error in td_errors(each, self.lam)]
        self.learner.step(np.array(rows).reshape(-1, inputs.COUNT), np.array(errors))
        self.episodes = []
        self.updates += 1
        rate = (AVERAGING + 1) / (AVERAGING + self.updates)
        self.average = self.average + rate * (self.learner.weights - self.average)


class SupervisedTdTrainer(TdTrainer):
    """TD(λ), after fitting the evaluator to McRaise's own values in McRaise's self-play."""

    def first_weights(self, random: Vector) -> Vector:
        examples = [
            (state.inputs, state.output(situation.share * state.pot))
            for situation in self.training_games.self_play(SUPERVISED_HANDS)
            for state in after_states(situation).values()
        ]
        rows, targets = map(np.array, zip(*examples))
        learner = RpropWeights(random, EXACT_RPROP)
        for _ in range(SUPERVISED_EPOCHS):
            learner.step(rows, targets - evaluate(EVALUATOR, learner.weights, rows)[:, 0])
        return learner.weights
