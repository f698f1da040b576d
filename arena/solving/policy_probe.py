"""Finding a connected bot's policy, by asking it at every information set."""

import math
from dataclasses import dataclass
from random import Random

import numpy as np

from arena.conditions.luck import ROUNDING
from arena.games.openspiel import OpenSpiel
from arena.plugins import make_game
from arena.solving.graph import Vector
from arena.solving.model import Model
from arena.solving.openspiel_tree import OpenSpielTree
from arena.solving.probing import OnStep, Prober
from arena.solving.small_games import SMALL, small_game
from arena.solving.tree import game_tree
from arena.tasks import together
from protocol.errors import ArenaError
from protocol.records import GameSpec

CELLS = 10_000
"""How many of von Neumann's cards each seat is shown."""
CHECKING_TURNS = 64
"""The fewest turns on which to believe that stated probabilities do not vary."""
SAMPLING_TURNS = 300_000
SAMPLING_BYTES = 500_000_000
MAX_SAMPLES = 20_000
"""Limits on default sampling: turns and bytes in all, and turns at each information set."""
OPEN_REQUESTS = 2
"""So that the bot answers one request while the next is being made."""


def measured_model(spec: GameSpec) -> Model:
    """Return a game with all that a bot could tell apart, or refuse one that is too large."""
    if isinstance(game := make_game(spec), OpenSpiel):
        return OpenSpielTree(spec.name, game)
    if spec.name not in SMALL:
        raise ArenaError(
            f"exploitability cannot be measured in {spec.title}. It is exact in "
            f"{', '.join(SMALL)} and OpenSpiel's small games, and has a lower bound in any poker "
            "game for two, such as holdem, nlhe and omaha8."
        )
    return small_game(spec).finer_model(CELLS) or game_tree(spec, suits=True)


@dataclass
class PolicyProbe:
    """Asks one bot what it does at each information set of one game."""

    prober: Prober
    model: Model
    rng: Random
    progress: OnStep = lambda done, total, note: None

    def __post_init__(self) -> None:
        self._open = np.flatnonzero(self.model.widths > 1).tolist()
        """The information sets that offer a choice."""

    async def run(self, samples: int | None = None) -> tuple[Vector, int | None]:
        """Return the policy as the bot states it or, failing that, as sampled so many times.

        Stated probabilities count as exact if they stay the same for other seeds and histories,
        but for rounding, which in a network depends on the size of the batch.
        """
        count = max(1, len(self._open))
        policy, constant = await self._ask(max(2, CHECKING_TURNS // count), "turns")
        if constant:
            return policy, None
        affordable = min(SAMPLING_TURNS, SAMPLING_BYTES // self.prober.turn_bytes) // count
        samples = samples or min(MAX_SAMPLES, max(2, affordable))
        return (await self._ask(samples, "sampled turns"))[0], samples

    async def _ask(self, repeats: int, note: str) -> tuple[Vector, bool]:
        """Return the mean of so many answers to each question, and whether all stated the same."""
        model, total, size = self.model, repeats * len(self._open), self.prober.request_turns
        firsts = iter(range(0, total, size))
        sums = [0.0] * model.slots
        offsets = model.offsets.tolist()
        stated: dict[int, list[float]] = {}
        constant, done = True, 0

        async def keep_asking() -> None:
            nonlocal constant, done
            for first in firsts:
                numbers = range(first, min(first + size, total))
                indices = [self._open[number // repeats] for number in numbers]
                turns = [
                    model.infosets[index].turn(model.name, number, self.rng.getrandbits(53))
                    for number, index in zip(numbers, indices)
                ]
                for index, (policy, is_stated) in zip(indices, await self.prober.ask(turns)):
                    row = model.infosets[index].row(policy)
                    same = math.dist(stated.setdefault(index, row), row) < ROUNDING
                    constant &= same and is_stated
                    for slot, weight in enumerate(row, offsets[index]):
                        sums[slot] += weight
                done += len(turns)
                self.progress(done, total, note)

        await together(*(keep_asking() for _ in range(OPEN_REQUESTS)))
        return model.normalised(np.array(sums)), constant
