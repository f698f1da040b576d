"""The betting of ``arena.games.poker.betting``, in a form that a kernel can play out."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.games.poker.variants import FullDeck
from arena.kernels.jit import inlined
from bots.mcraise.history import MEMORY, History

CALL, RAISE, FOLD = range(3)
BETS, RAISES = FullDeck.stakes.bets, FullDeck.stakes.raises
OVER = -1

Seats = NDArray[np.float64]
"""A row for each player who was in the hand when the search began, with these columns."""
SPENT, AGGRESSION, FOLDED = range(3)


class Spot(NamedTuple):
    """The state of the betting, apart from what ``Seats`` holds."""

    actor: int
    round: int
    level: float
    pot: float
    raises_left: int
    waiting: int
    active: int


def from_history(history: History) -> tuple[Spot, Seats]:
    """Return the state that a search starts from."""
    now = history.betting
    live = [seat for seat, out in enumerate(now.folded) if not out]
    actor, pot = live.index(now.actor), sum(now.spent)
    spot = Spot(actor, now.round, now.level, pot, now.raises_left, now.waiting, now.active)
    return spot, np.array([(now.spent[seat], history.aggression[seat], 0.0) for seat in live])


@inlined
def bet(spot: Spot, seats: Seats, action: int) -> Spot:
    """Apply the actor's action. The next actor is OVER if that ends the hand."""
    actor, round_, level, pot, raises_left, waiting, active = spot
    waiting -= 1
    seats[actor, AGGRESSION] = MEMORY * seats[actor, AGGRESSION] + (1 - MEMORY) * (action == RAISE)
    if action == RAISE:
        level += BETS[round_]
        raises_left -= 1
        waiting = active - 1
    if action == FOLD:
        seats[actor, FOLDED] = 1.0
        active -= 1
    else:
        pot += level - seats[actor, SPENT]
        seats[actor, SPENT] = level

    if active == 1 or (not waiting and round_ + 1 == len(BETS)):
        return Spot(OVER, round_, level, pot, raises_left, waiting, active)
    if not waiting:
        round_ += 1
        raises_left, waiting, actor = RAISES[round_], active, -1
    while True:
        actor = actor + 1 if actor + 1 < len(seats) else 0
        if not seats[actor, FOLDED]:
            return Spot(actor, round_, level, pot, raises_left, waiting, active)


@inlined
def price_and_pressure(spot: Spot, seats: Seats) -> tuple[float, float]:
    """Return what the opponent model asks about the actor's situation."""
    to_call, pressure = spot.level - seats[spot.actor, SPENT], 0.0
    for player in range(len(seats)):
        if player != spot.actor and not seats[player, FOLDED]:
            pressure = max(pressure, seats[player, AGGRESSION])
    return to_call / (spot.pot + to_call), pressure
