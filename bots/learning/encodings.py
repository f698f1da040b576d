"""How the small games look to a network. Policy files name an encoding, so none may change."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import cast

import numpy as np

from arena.games.base import Game
from arena.games.campaign import Campaign, roles
from arena.games.poker.rules import Poker
from arena.plugins import make_game
from arena.solving.graph import Coded
from protocol.errors import ArenaError, printable, suggest
from protocol.records import GameSpec
from protocol.turns import View

Situation = tuple[int, View, Sequence[str]]
"""A seat, its view and its legal actions."""


class Encoding(ABC):
    """The inputs for a seat's view, and the output that stands for each action."""

    inputs: int
    outputs: int

    @abstractmethod
    def __init__(self, game: Game) -> None: ...

    @abstractmethod
    def state(self, seat: int, view: View) -> list[float]:
        """Return the inputs that describe a view."""

    @abstractmethod
    def output(self, action: str, legal: Sequence[str]) -> int:
        """Return which output rates an action."""

    def rows(self, seat: int, view: View, legal: Sequence[str]) -> list[list[float]]:
        """Return a policy network's inputs: one row for all the actions, or a row for each."""
        return [self.state(seat, view)]

    def code(self, situations: Iterable[Situation]) -> Coded:
        """Return the inputs and outputs for every action of some information sets."""
        inputs: list[list[float]] = []
        row, output = [], []
        for seat, view, legal in situations:
            rows = self.rows(seat, view, legal)
            row += [len(inputs) + index % len(rows) for index in range(len(legal))]
            output += [self.output(action, legal) for action in legal]
            inputs += rows
        return Coded(np.array(inputs, float), np.array(row, np.int64), np.array(output, np.int64))


def one_hot(index: int, size: int) -> list[float]:
    """Return zeros with a one at the index, or at the nearer end if the index is beyond it."""
    vector = [0.0] * size
    vector[min(max(index, 0), size - 1)] = 1.0
    return vector


class PokerRaw(Encoding):
    """Kuhn and Leduc: a unit for the rank of each card, and two for each step of the betting."""

    OUTPUTS = ("fold", "call", "raise", "check", "bet")
    outputs = len(OUTPUTS)

    def __init__(self, game: Game) -> None:
        poker = cast(Poker, game)
        self.ranks = list(dict.fromkeys(card[0] for card in poker.deck))
        self.rounds = len(poker.stakes.bets)
        self.steps = max(poker.stakes.raises) + 2
        self.inputs = self.rounds * (len(self.ranks) + 2 * self.steps)

    def state(self, seat: int, view: View) -> list[float]:
        vector = [0.0] * self.inputs
        for index, card in enumerate([*view["hole"], *view["board"]]):
            vector[index * len(self.ranks) + self.ranks.index(card[0])] = 1.0
        for index, betting in enumerate(view["betting"].split("/")):
            start = self.rounds * len(self.ranks) + index * 2 * self.steps
            for step, letter in enumerate(betting):
                vector[start + 2 * step + (letter == "r")] = 1.0
        return vector

    def output(self, action: str, legal: Sequence[str]) -> int:
        # Sharing an output, checking and calling would drag each other to zero.
        return self.OUTPUTS.index(action) + 2 * ("fold" not in legal)


class VonNeumannRaw(Encoding):
    """The card alone, spread over ±SPREAD. The outputs rate calling and the other action."""

    SPREAD = 3.0

    def __init__(self, game: Game) -> None:
        self.inputs, self.outputs = 1, 2

    def state(self, seat: int, view: View) -> list[float]:
        return [self.SPREAD * (2 * view["card"] - 1)]

    def output(self, action: str, legal: Sequence[str]) -> int:
        return int(action == "call")


def standing(seat: int, view: View) -> tuple[int, int, int, int]:
    """Return a Campaign seat's units, the enemy's, its lead in profit, and the rounds left."""
    units, profit = view["units"], view["profit"]
    return units[seat], units[1 - seat], profit[seat] - profit[1 - seat], view["rounds_left"]


class CampaignRaw(Encoding):
    """Dahl's inputs: (b, r, p, n) for a state, and (o, p, n, D, P, A) for an action in it.

    Each is a share of the units or rounds at the start; the lead, of twice the units.
    """

    def __init__(self, game: Game) -> None:
        campaign = cast(Campaign, game)
        self.inputs, self.outputs = 6, 1
        self.units, self.rounds = campaign.units, campaign.rounds

    def state(self, seat: int, view: View) -> list[float]:
        own, enemy, lead, left = standing(seat, view)
        return [own / self.units, enemy / self.units, lead / (2 * self.units), left / self.rounds]

    def rows(self, seat: int, view: View, legal: Sequence[str]) -> list[list[float]]:
        state = self.state(seat, view)[1:]
        return [state + [count / self.units for count in roles(action)] for action in legal]

    def output(self, action: str, legal: Sequence[str]) -> int:
        return 0


class CampaignRich(Encoding):
    """Campaign's numbers as one unit for each value, and an output for each allocation.

    It also shows the margin by which the game would end if both sides only took profit.
    """

    def __init__(self, game: Game) -> None:
        campaign = cast(Campaign, game)
        self.units, self.rounds = campaign.units, campaign.rounds
        self.outputs = (self.units + 1) * (self.units + 2) // 2
        self.inputs = len(self.state(0, game.start({}, 2).view(0)))

    def state(self, seat: int, view: View) -> list[float]:
        own, enemy, lead, left = standing(seat, view)
        margin, most = lead + (own - enemy) * (left + 1), 2 * self.units
        return [
            *one_hot(own, self.units + 1),
            *one_hot(enemy, self.units + 1),
            *one_hot(left - 1, self.rounds),
            *one_hot(margin + most, 2 * most + 1),
            margin / self.units,
            lead / self.units,
        ]

    def output(self, action: str, legal: Sequence[str]) -> int:
        defence, _, attack = roles(action)
        return (defence + attack) * (defence + attack + 1) // 2 + attack


ENCODINGS: dict[str, dict[str, type[Encoding]]] = {
    "campaign": {"raw": CampaignRaw, "rich": CampaignRich},
    "kuhn": {"raw": PokerRaw},
    "leduc": {"raw": PokerRaw},
    "von-neumann": {"raw": VonNeumannRaw},
}


def encoding(spec: GameSpec, name: str) -> Encoding:
    """Return one of a game's encodings."""
    known = ENCODINGS.get(spec.name, {})
    if name not in known:
        raise ArenaError(
            f"{printable(spec.name)} has no inputs '{printable(name)}'. {suggest(name, known)}"
        )
    return known[name](make_game(spec))
