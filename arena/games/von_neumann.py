"""Von Neumann's poker, as in Dahl (2002, §5): one bet, and cards that are real numbers."""

from collections.abc import Sequence
from random import Random

from arena.games.base import Deal, Game, State
from protocol.turns import View

ANTE = 1.0
BET = 1.0


class VonNeumann(Game):
    """Von Neumann's poker: cards are numbers from 0 to 1, and only seat 0 may bet.

    Each seat antes 1. Seat 0 checks or bets 1, and facing a bet seat 1 folds or calls. At a
    showdown the higher card wins the pot. As in the other poker games, a bet is ``raise`` and a
    check is ``call``.
    """

    unit = "antes/hand"
    hands = True
    payoff_range = (-ANTE - BET, ANTE + BET)

    def deal(self, rng: Random, players: int) -> Deal:
        return {"hole": [rng.random(), rng.random()]}

    def start(self, deal: Deal, players: int) -> "Hand":
        return Hand(deal["hole"])


class Hand(State):
    """One hand. A forfeit costs the ante, as a fold does."""

    stakes = (-ANTE, ANTE)

    def __init__(self, cards: Sequence[float]) -> None:
        self.cards = cards
        self.to_act = (0,)
        self.actions = []

    def legal(self, seat: int) -> Sequence[str]:
        return ("fold", "call") if seat else ("call", "raise")

    def view(self, seat: int) -> View:
        view: View = {"card": self.cards[seat], "actions": tuple(self.actions)}
        if self.actions[-1:] == ["call"]:
            view["shown"] = tuple(self.cards)
        return view

    def push(self, *actions: str) -> None:
        self.actions += actions
        if actions[0] == "raise":
            self.to_act = (1,)
            return
        if actions[0] == "fold":
            won = ANTE
        else:
            stake = ANTE + BET if "raise" in self.actions else ANTE
            won = stake * ((self.cards[0] > self.cards[1]) - (self.cards[0] < self.cards[1]))
        self.payoffs = [won, 0.0 - won]
        self.to_act = ()
