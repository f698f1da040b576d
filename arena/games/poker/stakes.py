"""The terms on which a hand is played: forced bets, sizes of bets, and stacks."""

import math
from dataclasses import dataclass
from typing import Literal

Chips = int | float
"""Whole chips stay integers when they are read from JSON."""
UNCAPPED = 10**9
"""More raises than any stack could pay for."""


@dataclass(frozen=True)
class Stakes:
    """A betting structure. ``bets`` and ``raises`` have an entry for each round."""

    bets: tuple[Chips, ...]
    """The size of a bet, or without a limit the least."""
    raises: tuple[int, ...]
    """How often the bet may go up. A blind does not count."""
    blinds: tuple[Chips, ...] | None = None
    """From the small blind on. Any after the big one is a straddle. One below zero is posted by
    a newcomer, and does not change who opens."""
    ante: Chips = 0.0
    stacks: tuple[Chips, ...] = ()
    """What can be bet in a hand: one figure for all, or one for each seat. None is no bound."""
    no_limit: bool = False
    unit: Chips = 1
    """The chips that make a payoff of 1."""
    dead: tuple[Chips, ...] = ()
    """Antes by seat that go to the main pot, and count towards no bet and no stack."""
    rules: Literal["acpc", "phh"] = "acpc"
    """By PHH's, an all-in short of a full raise does not let those who have acted raise again,
    and the next raise must add a full one to it."""
    round_actions: int | None = None
    """Nobody may raise if that and an answer from every other seat would pass so many."""

    def seat_stacks(self, players: int) -> tuple[Chips, ...]:
        """Return the stack of each seat."""
        return self.stacks if len(self.stacks) > 1 else (self.stacks or (math.inf,)) * players

    def most_spent(self, rounds: int) -> float:
        """Return the most chips that a seat can have bet after so many rounds."""
        raised = sum(bet * raises for bet, raises in zip(self.bets[:rounds], self.raises))
        most = self.ante + max(self.blinds or (0,)) + raised
        return min(most, max(self.stacks, default=most))
