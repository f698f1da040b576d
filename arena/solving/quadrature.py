"""Best responses in von Neumann's poker, by the midpoint rule over both cards."""

import numpy as np

from arena.games.von_neumann import ANTE, BET, Hand
from arena.solving.graph import Vector
from arena.solving.model import InfoSet, Model


class Quadrature(Model):
    """The game with each seat's policy read at the middles of equal ranges of cards."""

    def __init__(self, cells: int) -> None:
        infosets = []
        for seat in (0, 1):
            for cell in range(cells):
                hand = Hand([(cell + 0.5) / cells] * 2)
                if seat:
                    hand.push("raise")
                view = hand.view(seat)
                infosets.append(InfoSet(seat, f"{seat}:{cell}", hand.legal(seat), (view, view), 0))
        super().__init__("von-neumann", infosets, 0.0)

    def geq(self, policy: Vector, seat: int) -> float:
        (checks, bets), (folds, calls) = policy.reshape(2, -1, 2).transpose(0, 2, 1)
        if seat == 0:
            # Each vector is what seat 0 wins, by the card that its opponent holds.
            reply = np.minimum(ANTE * bets.mean(), (ANTE + BET) * _showdown(bets))
            return float(np.mean(ANTE * _showdown(checks) + reply))
        if_checked = ANTE * _showdown(np.ones_like(calls))
        if_bet = (ANTE + BET) * _showdown(calls) - ANTE * folds.mean()
        return float(np.mean(np.minimum(if_checked, if_bet)))


def _showdown(played: Vector) -> Vector:
    """Return, for each opposing card, the mass of played cards above it less that below it."""
    below = np.cumsum(played) - played / 2
    balance: Vector = (played.sum() - 2 * below) / len(played)
    return balance
