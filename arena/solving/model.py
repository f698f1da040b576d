"""A game as a list of information sets, on which a policy is one vector and can be measured."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from arena.solving.graph import Vector
from arena.solving.measures import Measures
from protocol.turns import Choice, Decide, Turn, View


class InfoSet(NamedTuple):
    """What a seat knows when it must move."""

    seat: int
    key: str
    legal: Sequence[str]
    views: tuple[View, View]
    """As it looks after two different histories, if there are two."""
    decision: int
    """How many turns the seat has had before."""

    def turn(self, game: str, number: int = 0, seed: int = 0) -> Turn:
        """Return a turn in this information set. Odd numbers show the second view."""
        view = self.views[number % 2]
        return Turn(number, game, number, self.seat, view, self.legal, {}, seed, self.decision)

    def row(self, choice: Choice) -> list[float]:
        """Return the weight that a bot's choice gives to each legal action."""
        weights = {choice: 1.0} if isinstance(choice, str) else choice
        return [weights.get(action, 0.0) for action in self.legal]


class Model(ABC):
    """A two-player game whose payoffs always add up to the same ``total``."""

    def __init__(self, name: str, infosets: list[InfoSet], total: float) -> None:
        self.name = name
        self.infosets = infosets
        self.total = total
        self.widths = np.array([len(infoset.legal) for infoset in infosets], np.int64)
        self.offsets = np.concatenate([[0], np.cumsum(self.widths)])
        self.slots = int(self.offsets[-1])

    @abstractmethod
    def geq(self, policy: Vector, seat: int) -> float:
        """Return what a seat's policy earns against its best response."""

    def measure(self, policy: Vector) -> Measures:
        """Return a policy's exploitability, its NashConv and each seat's Geq."""
        geq = [self.geq(policy, seat) for seat in (0, 1)]
        nash_conv = max(0.0, self.total - sum(geq))  # Rounding could leave it just below.
        return {"exploitability": nash_conv / 2, "nash_conv": nash_conv, "geq": geq}

    def normalised(self, weights: Vector) -> Vector:
        """Scale each information set's weights to probabilities, uniform where all are zero."""
        sums = np.repeat(np.add.reduceat(weights, self.offsets[:-1]), self.widths)
        uniform = np.repeat(1 / self.widths, self.widths)
        policy: Vector = np.divide(weights, sums, out=uniform, where=sums > 0)
        return policy

    def tabulate(self, decide: Decide) -> Vector:
        """Return the policy of a function that answers turns."""
        rows = [infoset.row(decide(infoset.turn(self.name))) for infoset in self.infosets]
        return self.normalised(np.concatenate(rows))
