"""A one-ply search over a few bet sizes, on sampled deals that are weighed by the betting."""

import math
from operator import add
from typing import Any, cast

import numpy as np

from arena.games.poker.betting import CALL, FOLD, RAISE
from arena.games.poker.cards import pack
from arena.games.poker.tables import HOLDEM
from arena.kernels.jit import compiling
from bots.mcraise.sampling import BOARD_SIZES, SAMPLES, SampleCount, Sampler
from bots.nolimit import model as opponent_model
from bots.nolimit.history import read_evidence
from bots.nolimit.model import Model, expected_takings
from protocol.bot import Bot
from protocol.params import Param
from protocol.turns import Turn

SIZES = (0.5, 1.0, 2.0)
"""Raises, as shares of the pot after a call."""
COMMITTED = 0.6
"""A raise to more than this share of the stack is made all in."""
NEGLIGIBLE = 1e-3
"""An action less likely than this, beside the best, is never played."""

# Round figures from poker sense, not tuned.
OPPONENT_MODEL = {
    # A raise of s pots comes from the best (1 + s) ** -tell of an opponent's hands.
    "tell": Param(1.5, low=0.2, high=4.0),
    # How readily it folds. At 1, a bluff just breaks even.
    "folds": Param(0.8, low=0.2, high=2.0),
    # How often it raises a weak hand, and only calls with a strong one.
    "bluff": Param(0.2, low=0.0, high=1.0),
    "trap": Param(0.3, low=0.0, high=1.0),
    # How closely it keeps to these rules.
    "sharpness": Param(5.0, low=1.0, high=15.0),
}
OWN_PLAY = {
    # What a call or a raise must gain, as a share of its cost, to allow for later betting.
    "call_margin": Param(0.1, low=-0.2, high=0.5),
    "raise_margin": Param(0.2, low=-0.2, high=0.5),
    # The scale of the softmax over its actions, as a share of the pot.
    "temperature": Param(0.02, low=0.002, high=0.1),
}


def raise_totals(turn: Turn) -> list[int]:
    """Return the totals that are worth considering."""
    if RAISE not in turn.ranges:
        return []
    view, (least, most) = turn.view, turn.ranges[RAISE]
    level, pot = max(view["spent"]), view["pot"] + view["to_call"]
    totals = {max(least, level + round(size * pot)) for size in SIZES}
    return sorted({most if total > COMMITTED * most else total for total in totals})


def softmax(values: dict[str, float], temperature: float) -> dict[str, float]:
    best = max(values.values())
    odds = {action: math.exp((value - best) / temperature) for action, value in values.items()}
    total = sum(each for each in odds.values() if each > NEGLIGIBLE)
    return {action: each / total for action, each in odds.items() if each > NEGLIGIBLE}


class McRaiseNoLimit(Bot):
    """McRaise for no-limit hold'em. It mixes a few bet sizes, and states its probabilities."""

    games = ("nlhe",)
    params = OPPONENT_MODEL | OWN_PLAY
    stateless = True

    def __init__(self, samples: SampleCount = SAMPLES) -> None:
        self._sampler = Sampler(samples, reads_board=True)

    def prepare(self, game: str, options: dict[str, Any]) -> None:
        with compiling("McRaise for no-limit hold'em", opponent_model.__name__):
            shares, grades = self._sampler.draw(HOLDEM, 0x0100, 0, 0, 1, 0)
            model = cast(Model, (0.5,) * len(OPPONENT_MODEL))
            expected_takings(model, np.empty((0, 4)), grades, shares, 1.0, np.empty(0))

    def act(self, turn: Turn) -> dict[str, float]:
        return softmax(self.values(turn), float(turn.params["temperature"]) * turn.view["pot"])

    def values(self, turn: Turn) -> dict[str, float]:
        """Return each action's value in chips, less that of folding.

        The margins stand for the betting still to come, which the search leaves out.
        """
        view, params = turn.view, cast(dict[str, float], turn.params)
        level, to_call, totals = max(view["spent"]), view["to_call"], raise_totals(turn)
        call, *raises = self._takings(turn, [total - level for total in totals])
        more_to_come = len(view["board"]) < BOARD_SIZES[-1] and to_call < view["stacks"][turn.seat]
        values = {FOLD: 0.0} if to_call else {}
        values[CALL] = call - to_call * (1 + params["call_margin"] * more_to_come)
        for total, taken in zip(totals, raises):
            cost = to_call + total - level
            values[f"{RAISE} {total}"] = taken - cost * (1 + params["raise_margin"])
        return values

    def _takings(self, turn: Turn, raises: list[int]) -> list[float]:
        view, seat = turn.view, turn.seat
        stacks = tuple(map(add, view["spent"], view["stacks"]))
        shares, grades = self._sampler.draw(
            HOLDEM,
            pack(view["hole"]),
            pack(view["board"]),
            BOARD_SIZES.index(len(view["board"])),
            view["folded"].count(False) - 1,
            turn.seed,
        )
        pot = sum(min(spent, stacks[seat]) for spent in view["spent"]) + view["to_call"]
        model = cast(Model, tuple([float(turn.params[name]) for name in OPPONENT_MODEL]))
        evidence = read_evidence(view["betting"], stacks, seat)
        added = np.array(raises, np.float64)
        return list(expected_takings(model, evidence, grades, shares, float(pot), added).tolist())
