"""The exact solution, as a training run of one step."""

from arena.solving.measures import Measures
from arena.solving.tree import game_tree
from bots.learning.policy_file import Policy
from bots.learning.solver import solve
from bots.learning.tables import table_policy
from bots.learning.training import Trainer
from protocol.errors import ArenaError
from protocol.records import GameSpec


class ExactTrainer(Trainer):
    """Linear programming, with dynamic programming for Campaign."""

    unit = "solutions"
    steps = 1

    def start(self, game: GameSpec, steps: int | None, seed: int) -> None:
        if steps not in (None, 1):
            raise ArenaError("exact solves a game in one step. Leave out --steps.")
        self.tree = game_tree(game)

    def advance(self, done: int, steps: int) -> None:
        self.solution = solve(self.tree)

    def measure(self) -> Measures:
        return self.tree.measure(self.solution)

    def policy(self) -> Policy:
        return table_policy(self.tree, self.solution)
