"""Finding a connected bot's policy, by asking it at every information set."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

import msgspec
import numpy as np

from arena.plugins import make_game, public_spec
from arena.solving.graph import Vector
from arena.solving.model import InfoSet, Model
from arena.solving.small_games import small_game
from arena.solving.tree import game_tree
from arena.tasks import together
from protocol.client import Client
from protocol.errors import ArenaError, printable
from protocol.records import Entrant, GameSpec
from protocol.turns import Answer

CELLS = 10_000
"""How many of von Neumann's cards each seat is shown."""
CHECKING_TURNS = 64
"""The fewest turns on which to believe that stated probabilities do not vary."""
SAMPLING_TURNS = 300_000
SAMPLING_BYTES = 500_000_000
MAX_SAMPLES = 20_000
"""Limits on default sampling: turns and bytes in all, and turns at each information set."""
REQUEST_TURNS = 1000
REQUEST_BYTES = 4_000_000
OPEN_REQUESTS = 2
"""So that the bot answers one request while the next is being made."""
BARE_TURN_BYTES = 500
"""About the size of a turn without its options and parameters."""


class ProbedPolicy(NamedTuple):
    """A bot's policy."""

    policy: Vector
    samples: int | None
    """How often each information set was sampled, or none if the policy is exact."""


def measured_model(spec: GameSpec) -> Model:
    """Return a game with all that a bot could tell apart, or refuse one that is too large."""
    return small_game(spec).finer_model(CELLS) or game_tree(spec, suits=True)


@dataclass
class PolicyProbe:
    """Asks one bot what it does at each information set of one game."""

    client: Client
    entrant: Entrant
    spec: GameSpec
    model: Model
    rng: Random
    timeout: float
    progress: Callable[[float, float, str], None] = lambda done, total, note: None

    def __post_init__(self) -> None:
        self._options = public_spec(self.spec, make_game(self.spec)).options or None
        extras = msgspec.json.encode([self._options, self.entrant.params])
        self._turn_bytes = BARE_TURN_BYTES + len(extras)
        self._open = np.flatnonzero(self.model.widths > 1).tolist()
        """The information sets that offer a choice."""

    async def run(self, samples: int | None = None) -> ProbedPolicy:
        """Return the policy as the bot states it or, failing that, as often sampled.

        Stated probabilities count as exact if they stay the same for other seeds and histories.
        """
        count = max(1, len(self._open))
        policy, constant = await self._ask(max(2, CHECKING_TURNS // count), "asking")
        if constant:
            return ProbedPolicy(policy, None)
        affordable = min(SAMPLING_TURNS, SAMPLING_BYTES // self._turn_bytes) // count
        samples = samples or min(MAX_SAMPLES, max(2, affordable))
        return ProbedPolicy((await self._ask(samples, "sampling"))[0], samples)

    async def _ask(self, repeats: int, note: str) -> tuple[Vector, bool]:
        """Return the mean of so many answers to each question, and whether all stated the same."""
        model, total = self.model, repeats * len(self._open)
        size = max(1, min(REQUEST_TURNS, REQUEST_BYTES // self._turn_bytes))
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
                for turn in turns:
                    turn.params, turn.options = self.entrant.params, self._options
                answers = await self.client.probe(self.entrant.bot, turns, timeout=self.timeout)
                for index, answer in zip(indices, answers):
                    row = self._read(model.infosets[index], answer)
                    constant &= answer.policy is not None and stated.setdefault(index, row) == row
                    for slot, weight in enumerate(row, offsets[index]):
                        sums[slot] += weight
                done += len(turns)
                self.progress(done, total, note)

        await together(*(keep_asking() for _ in range(OPEN_REQUESTS)))
        return model.normalised(np.array(sums)), constant

    def _read(self, infoset: InfoSet, answer: Answer) -> list[float]:
        """Return an answer's weight for each legal action, or say why it has none."""
        if answer.error is not None:
            problem = f"gave no action ({printable(answer.error)})"
        elif answer.action not in infoset.legal:
            problem = f"played '{printable(answer.action, 40)}', which is not legal"
        elif answer.policy is None:
            return infoset.row(answer.action)
        elif min(row := infoset.row(answer.policy)) >= 0 and abs(sum(row) - 1) < 1e-4:
            return row
        else:
            problem = (
                f"stated {printable(str(answer.policy))}, not odds of legal actions that add to 1"
            )
        view = printable(msgspec.json.encode(infoset.views[0]).decode())
        raise ArenaError(
            f"{self.entrant.label or self.entrant.bot} {problem}, in seat {infoset.seat} with the "
            f"view {view}. The legal actions were {printable(' '.join(infoset.legal))}."
        )
