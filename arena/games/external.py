"""What the arena knows of a game whose rules are in the user's own referee program."""

import math
from collections.abc import Sequence
from random import Random
from typing import Literal

from arena.games.base import Deal, Game, State
from protocol.errors import ArenaError
from protocol.turns import View

MAX_PLAYERS = 16
MAX_SEED = 2**31 - 1
"""Many referees parse a seed as a signed 32-bit number, and some take 0 to mean none."""
Payoff = Literal["rank", "score", "margin"]


class ExternalState(State):
    """A game of which the arena sees no move."""

    def __init__(self, deal: Deal) -> None:
        self.to_act, self.actions, self.payoffs = (), [], []
        self._deal = deal

    def legal(self, seat: int) -> Sequence[str]:
        return ()

    def view(self, seat: int) -> View:
        return dict(self._deal)

    def push(self, *actions: str) -> None:
        raise ArenaError("only its referee program can make a move in this game.")


class ExternalGame(Game):
    """A referee program of your own, given as referee:COMMAND.

    The program plays each game from a seed, starts the bots itself, and prints the result.
    """

    external = True
    hidden = False
    deal_options = ("version",)
    typed_options = ("payoff", "low", "high", "dir")

    def __init__(
        self,
        payoff: Payoff = "rank",
        low: float = -math.inf,
        high: float = math.inf,
        seats: int | None = None,
        seeded: bool = True,
        version: str = "",
    ) -> None:
        """The last three follow from the command. ``version`` only tells referees apart."""
        if not low < high:
            raise ArenaError(f"referee: low must be below high, not {low:g} and {high:g}.")
        if seats is not None and not 2 <= seats <= MAX_PLAYERS:
            raise ArenaError(f"a referee's game is for 2 to {MAX_PLAYERS} players, not {seats}.")
        self.players = range(seats, seats + 1) if seats else range(2, MAX_PLAYERS + 1)
        self.win_loss = payoff == "rank"
        self.seeded = seeded
        self.needs_scores = payoff != "rank"
        self._payoff, self._low, self._high = payoff, low, high
        ranges = {"rank": (0.0, 1.0), "score": (low, high), "margin": (low - high, high - low)}
        self.payoff_range = ranges[payoff]

    def deal(self, rng: Random, players: int) -> Deal:
        return {"seed": rng.randint(1, MAX_SEED)}

    def start(self, deal: Deal, players: int) -> State:
        return ExternalState(deal)

    def pay(self, standing: Sequence[float], failed: Sequence[bool]) -> list[float]:
        """Return the payoffs for the seats' scores, or for any numbers that order them.

        A seat that failed comes last, whatever it had scored by then.
        """
        if self._payoff == "rank":
            return shares_beaten([-math.inf if out else s for s, out in zip(standing, failed)])
        worst = self._low if math.isfinite(self._low) else min(0.0, *standing)
        scores = [worst if out else score for score, out in zip(standing, failed)]
        for score in scores:
            if not self._low <= score <= self._high:
                raise ArenaError(f"{score:g} is beyond low={self._low:g} and high={self._high:g}")
        return scores if self._payoff == "score" else margins(scores)


def shares_beaten(standing: Sequence[float]) -> list[float]:
    """Return the share of the other seats that each one beat, a tie counting half.

    >>> shares_beaten([30, 10, 10])
    [1.0, 0.25, 0.25]
    """
    others = len(standing) - 1
    return [
        (sum(own > each for each in standing) + (standing.count(own) - 1) / 2) / others
        for own in standing
    ]


def margins(scores: Sequence[float]) -> list[float]:
    """Return each seat's score less the mean of the others'."""
    total, others = sum(scores), len(scores) - 1
    return [score - (total - score) / others for score in scores]
