"""What the trainers of small games share: the tree, the seed, and measuring by best response."""

from abc import abstractmethod
from types import ModuleType

import numpy as np

from arena.kernels.jit import compiling
from arena.solving.graph import Indices, Vector
from arena.solving.measures import Measures
from arena.solving.tree import game_tree
from bots.learning.policy_file import Policy
from bots.learning.tables import table_policy
from bots.learning.training import Trainer
from protocol.records import GameSpec


class TreeTrainer(Trainer):
    """A trainer that works on a game's tree. Unless it says otherwise, it learns a table."""

    kernels: ModuleType
    """The module that ``advance`` needs compiled."""

    def start(self, game: GameSpec, steps: int | None, seed: int) -> None:
        self.spec = game
        self.tree = game_tree(game)
        self.rng = np.random.default_rng(seed)
        # Every deal is a whole number of times as likely as the rarest.
        chances = self.tree.graph.chances
        self.deals = np.repeat(self.tree.graph.roots, np.rint(chances / chances.min()).astype(int))
        self.steps = steps or self.usual_steps()
        self.set_up()
        with compiling("the learning algorithm", self.kernels.__name__):
            self.advance(0, 0)

    @abstractmethod
    def usual_steps(self) -> int:
        """Return the length of a run on this game, for when none is given."""

    @abstractmethod
    def set_up(self) -> None:
        """Make the learner's first state."""

    @abstractmethod
    def probabilities(self) -> Vector:
        """Return the policy as a vector over the tree's slots."""

    def measure(self) -> Measures:
        return self.tree.measure(self.probabilities())

    def policy(self) -> Policy:
        return table_policy(self.tree, self.probabilities())

    def starts(self, count: int, explore: float = 0.0) -> Indices:
        """Draw the first nodes of some games: deals or, for a share of them, any state at all."""
        deals: Indices = self.rng.choice(self.deals, count)
        if not explore:
            return deals
        anywhere = self.rng.choice(self.tree.states, count)
        return np.where(self.rng.random(count) < explore, anywhere, deals)

    def step_sizes(self, first: float, last: float, done: int, count: int) -> Vector:
        """Return the next games' α, which falls inversely with the games played (Dahl, §5.2)."""
        progress = np.arange(done, done + count) / self.steps
        alphas: Vector = first / (1 + (first / last - 1) * progress)
        return alphas
