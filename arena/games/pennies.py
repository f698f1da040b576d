"""Matching pennies, the smallest game with simultaneous moves."""

from collections.abc import Sequence

from arena.games.base import Deal, Game, State
from protocol.turns import View


class Pennies(Game):
    """Matching pennies: seat 0 wins 1 if the coins match, and else loses 1.

    Both seats choose heads or tails at once.
    """

    hidden = False

    def start(self, deal: Deal, players: int) -> State:
        return Toss()


class Toss(State):
    """One game. A forfeit costs as much as a loss."""

    stakes = (-1.0, 1.0)

    def __init__(self) -> None:
        self.to_act = (0, 1)
        self.actions = []

    def legal(self, seat: int) -> Sequence[str]:
        return ("heads", "tails")

    def view(self, seat: int) -> View:
        return {"coins": tuple(self.actions)}

    def push(self, *actions: str) -> None:
        self.actions += actions
        self.payoffs = [1.0, -1.0] if actions[0] == actions[1] else [-1.0, 1.0]
        self.to_act = ()
