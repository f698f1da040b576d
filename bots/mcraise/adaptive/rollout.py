"""How the searcher plays beyond its tree: by a rule that follows the opponents' models.

The rule compares its strength with what the opponents have held, in this search, whenever the
betting stood as it does. So a raise frightens it only if the model raises with good hands.
"""

import numpy as np

from arena.kernels.jit import inlined
from bots.mcraise.mcts.betting import (
    CALL,
    FOLD,
    FOLDED,
    RAISE,
    RAISES,
    Seats,
    Spot,
    price_and_pressure,
)
from bots.mcraise.model import Floats
from bots.mcraise.sampling import GRADES, Grades

PRESSURES = 8
VISITS, TOTAL = range(2)
PRIOR_VISITS = 4.0


def nothing_met() -> Floats:
    """Return the VISITS and the TOTAL of opponents' grades, by round, raises left and pressure."""
    met = np.empty((len(RAISES), max(RAISES) + 1, PRESSURES + 1, 2))
    met[..., VISITS], met[..., TOTAL] = PRIOR_VISITS, PRIOR_VISITS * (GRADES - 1) / 2
    return met


@inlined
def rollout_action(met: Floats, spot: Spot, seats: Seats, grades: Grades) -> int:
    """Raise with a hand above the opponents' usual one, and call with one that has the odds.

    Their ``grades`` in this deal are noted only after the choice.
    """
    price, pressure = price_and_pressure(spot, seats)
    here = met[spot.round, spot.raises_left, int(pressure * PRESSURES)]
    lead = (grades[spot.actor] - here[TOTAL] / here[VISITS]) / GRADES
    for player in range(len(seats)):
        if player != spot.actor and not seats[player, FOLDED]:
            here[VISITS] += 1
            here[TOTAL] += grades[player]
    if spot.raises_left > 0 and lead > 0:
        return RAISE
    if price == 0:
        return CALL
    # Heads-up the share is about ½ + lead. In a crowd, being behind costs more.
    share = max(0.0, 1 + 2 * lead) ** (spot.active / 2) / spot.active
    return FOLD if share < price else CALL
