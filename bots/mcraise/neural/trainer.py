"""What the trainers of McRaise's networks share: the hands, the steps and the average."""

from abc import abstractmethod
from collections.abc import Sequence
from random import Random
from statistics import fmean
from typing import Annotated

import numpy as np
from msgspec import Meta
from numpy.typing import ArrayLike

from arena.kernels.jit import compiling, kernel
from arena.solving.measures import Measures
from bots.learning.network import Shape, Vector, add_gradient, forward, random_weights
from bots.learning.policy_file import Network, Policy
from bots.learning.training import Trainer
from bots.mcraise.neural import inputs
from bots.mcraise.neural.episodes import SEATS, Dealer, Opponent
from bots.mcraise.neural.inputs import Situation, SituationReader
from protocol.records import GameSpec

Batch = Annotated[int, Meta(ge=1, le=100_000)]
USUAL_HANDS = 150_000
EXAM_SHARE = 0.1
"""The hands played for the learning curve, as a share of those trained on."""
AVERAGING = 3
"""An iterate's weight in the result grows as this power of its number."""


@kernel
def summed_gradient(shape: Shape, weights: Vector, rows: Vector, factors: Vector) -> Vector:
    """Return Σ factor × ∇output, over some rows of inputs and each of their outputs."""
    gradient, outputs = np.zeros(len(weights)), np.empty(shape.outputs)
    hidden, scratch = np.empty(shape.hidden), np.empty(shape.hidden)
    for i in range(len(rows)):
        forward(shape, weights, rows[i], hidden, outputs)
        add_gradient(shape, weights, rows[i], hidden, factors[i], gradient, scratch)
    return gradient


class NetworkTrainer(Trainer):
    """Plays deals from both seats, and takes one step on each batch of hands."""

    unit = "hands"
    stride = 500
    points = 10
    shape: Shape
    kind: str
    """That of the policy file."""
    batch: int
    reads_board: bool
    opponents: Sequence[str] = ()

    @abstractmethod
    def play_deal(self) -> int:
        """Play a new deal, note its lessons in ``rows`` and ``factors``, and count its hands."""

    @abstractmethod
    def step(self, gradient: Vector) -> Vector:
        """Return the next weights."""

    @abstractmethod
    def exam_action(self, situation: Situation, legal: Sequence[str]) -> str:
        """Return what the result so far does, with no effect on the training."""

    def first_weights(self, random: Vector) -> Vector:
        """Return the weights that learning starts from."""
        return random

    def face(self, opponents: Sequence[str]) -> None:
        self.opponents = opponents

    def start(self, game: GameSpec, steps: int | None, seed: int) -> None:
        self.steps = steps or USUAL_HANDS
        reader = SituationReader(reads_board=self.reads_board)
        reader.prepare(game.name, game.options)
        pool = [Opponent.load(text, game) for text in self.opponents]
        pool = pool or [Opponent("mcraise", reader, {})]
        self.dealer = Dealer(game, reader, pool, Random(seed))
        self.examiner = Dealer(game, reader, pool, Random(seed + 1))
        self.rows: list[list[float]] = []
        self.factors: list[list[float]] = []
        """For each row of inputs, how hard to push each output."""
        weights = random_weights(self.shape, np.random.default_rng(seed))
        with compiling("the networks' gradient", __name__):
            self.gradient(weights, [], [])
        self.weights = self.average = self.first_weights(weights)
        self.played = self.learnt = self.updates = 0

    def advance(self, done: int, steps: int) -> None:
        while self.played < done + steps:
            self.played += self.play_deal()
            if self.played - self.learnt >= self.batch or self.played >= self.steps:
                self._learn()

    def measure(self) -> Measures:
        """Play the result so far on a few deals of its own."""
        sets = 1 + int(EXAM_SHARE * self.steps / self.points) // len(SEATS)
        deals = (self.examiner.deal() for _ in range(sets))
        payoffs = (
            self.examiner.play(deal, seat, self.exam_action).payoffs[seat]
            for deal in deals
            for seat in SEATS
        )
        return {"rough_gain": fmean(payoffs)}

    def policy(self) -> Policy:
        network = Network.of(self.shape, self.average)
        return Policy(self.kind, inputs=inputs.NAMES[self.reads_board], networks=[network])

    def gradient(self, weights: Vector, rows: ArrayLike, factors: ArrayLike) -> Vector:
        return summed_gradient(
            self.shape,
            weights,
            np.reshape(rows, (-1, self.shape.inputs)),
            np.reshape(factors, (-1, self.shape.outputs)),
        )

    def _learn(self) -> None:
        self.weights = self.step(self.gradient(self.weights, self.rows, self.factors))
        self.rows, self.factors, self.learnt = [], [], self.played
        self.updates += 1
        rate = (AVERAGING + 1) / (AVERAGING + self.updates)
        self.average = self.average + rate * (self.weights - self.average)
