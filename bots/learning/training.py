"""What ``arena train`` asks of an algorithm, and the table in which it finds one."""

import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from random import Random
from typing import Annotated, NamedTuple

from msgspec import Meta

from arena.options import construct, split_options
from arena.solving.measures import Measures
from bots.learning.policy_file import Policy
from protocol.errors import ArenaError, suggest
from protocol.records import GameSpec

MATRICES = ("pennies", "matrix")
POKERS = ("kuhn", "leduc", "von-neumann")
SMALL_GAMES = (*POKERS, *MATRICES, "campaign")

Share = Annotated[float, Meta(ge=0, le=1)]
NonNegative = Annotated[float, Meta(ge=0, le=1e18)]


class Algorithm(NamedTuple):
    """A name for a trainer on some games. Its module is imported only when it is to run."""

    name: str
    games: tuple[str, ...]
    trainer: str


ALGORITHMS = (
    Algorithm("exact", SMALL_GAMES, "bots.learning.trainers.exact:ExactTrainer"),
    Algorithm("lagging-anchor", MATRICES, "bots.learning.trainers.matrix:MatrixAnchorTrainer"),
    Algorithm("gradient", MATRICES, "bots.learning.trainers.matrix:GradientTrainer"),
    Algorithm("anticipatory", MATRICES, "bots.learning.trainers.matrix:AnticipatoryTrainer"),
    Algorithm(
        "lagging-anchor",
        (*POKERS, "campaign"),
        "bots.learning.trainers.anchor:NetworkAnchorTrainer",
    ),
    Algorithm("minimax-td", ("campaign",), "bots.campaign.minimax:MinimaxTdTrainer"),
    Algorithm("uct", SMALL_GAMES, "bots.learning.trainers.tabular:UctTrainer"),
    Algorithm("smooth-uct", SMALL_GAMES, "bots.learning.trainers.tabular:SmoothUctTrainer"),
    Algorithm("cfr+", (*POKERS, *MATRICES), "bots.learning.trainers.tabular:CfrPlusTrainer"),
    Algorithm("nfsp", POKERS, "bots.learning.trainers.nfsp:NfspTrainer"),
    Algorithm("td", ("omaha8", "holdem"), "bots.mcraise.neural.td:TdTrainer"),
    Algorithm("supervised-td", ("omaha8", "holdem"), "bots.mcraise.neural.td:SupervisedTdTrainer"),
    Algorithm(
        "likelihood-ratio",
        ("omaha8", "holdem"),
        "bots.mcraise.neural.likelihood_ratio:LikelihoodRatioTrainer",
    ),
)


class Trainer(ABC):
    """One training run. The fields of a subclass, which is a dataclass, are its options."""

    unit: str = "games"
    """What a step is, in the plural."""
    steps: int
    """How many steps the run has. Set by ``start``."""
    stride: int = 1
    """The most steps to take in one call, so that Ctrl-C is heard within a second.

    Random numbers are drawn a stride at a time, so a change here changes what a seed gives.
    """
    points: int = 50
    """How often in a run to measure."""

    @abstractmethod
    def start(self, game: GameSpec, steps: int | None, seed: int) -> None:
        """Set up a run, of the algorithm's usual length unless one is given."""

    @abstractmethod
    def advance(self, done: int, steps: int) -> None:
        """Take further steps, after those already done."""

    @abstractmethod
    def measure(self) -> Measures:
        """Say how good the policy is now, without affecting the training. The first is plotted."""

    @abstractmethod
    def policy(self) -> Policy:
        """Return what has been learned so far."""

    def face(self, opponents: Sequence[str]) -> None:
        """Train against these bots, which are named as on the command line."""
        raise ArenaError("this algorithm learns from its own play, and takes no --opponent.")

    def run(self) -> Iterator[tuple[int, Measures | None]]:
        """Train, yielding the steps done after each stride, with measures now and then."""
        done = 0
        for point in range(1, self.points + 1):
            goal = -(-self.steps * point // self.points)  # Rounded up.
            while done < goal:
                steps = min(self.stride, goal - done)
                self.advance(done, steps)
                done += steps
                yield done, self.measure() if done == goal else None


def make_trainer(game: str, text: str) -> Trainer:
    """Build the trainer that ``ALGORITHM[:key=value,...]`` names for a game."""
    name, options = split_options(text)
    fitting = {each.name: each.trainer for each in ALGORITHMS if game in each.games}
    if name in fitting:
        trainer: Trainer = construct(pkgutil.resolve_name(fitting[name]), name, options)
        return trainer
    if not fitting:
        games = ", ".join(sorted({game for each in ALGORITHMS for game in each.games}))
        raise ArenaError(f"there is no solver or learner for {game}. Choose from: {games}.")
    if any(each.name == name for each in ALGORITHMS):
        size = "" if game in SMALL_GAMES else f": {game} is too large for it"
        raise ArenaError(f"{name} cannot train {game}{size}. Choose from: {', '.join(fitting)}.")
    raise ArenaError(f"there is no algorithm {name!r} for {game}. {suggest(name, fitting)}")


def seed_number(seed: str) -> int:
    """Return the generator's seed for any text."""
    return Random(seed).getrandbits(63)
