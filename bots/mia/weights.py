"""The parameters that ``mia`` declares, and the values that it ships with.

The nine ``FEATURES`` weigh a position:

- ``concentration``: how close the pieces are to their centre of mass.
- ``mobility``: the number of moves, with captures counting more and moves to an edge less.
- ``quads``: blocks of 2×2 with three or four pieces, near the centre of mass.
- ``centralisation``: how central the pieces are.
- ``uniformity``: how small a rectangle holds them all.
- ``connectedness``: their mean number of friendly neighbours.
- ``walls``: enemy pieces that are blocked in at an edge.
- ``centre_of_mass``: how far that is from the middle of the board.
- ``tempo``: having the move.

``categories`` has the cost in plies of each of the 300 kinds of move in categories.py. ``contrast``
scales their differences, each of the 18 ``traits`` is added to every category that has it, and
``least_cost`` is the lowest cost of any move.
"""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bots.mia.categories import EVEN_COST, GREATEST_COST, LEAST_COST, TRAITS
from bots.shipped import shipped_values
from protocol.params import Param, Params, defaults


def shipped(name: str) -> Params:
    """Return the values in one of the package's parameter files."""
    return shipped_values("bots.mia", f"data/{name}.toml")


FEATURES = {
    "concentration": Param(1000.0, low=0.0, high=3000.0),
    "mobility": Param(6.0, low=0.0, high=30.0),
    "quads": Param(20.0, low=-40.0, high=100.0),
    "centralisation": Param(3.0, low=0.0, high=12.0),
    "uniformity": Param(2.0, low=-3.0, high=10.0),
    "connectedness": Param(30.0, low=-50.0, high=200.0),
    "walls": Param(15.0, low=-30.0, high=90.0),
    "centre_of_mass": Param(5.0, low=-40.0, high=60.0),
    "tempo": Param(10.0, low=0.0, high=100.0),
}
PARAMS = FEATURES | {
    "categories": Param(shipped("counted")["categories"], LEAST_COST, GREATEST_COST, frozen=True),
    "traits": Param([0.0] * sum(map(len, TRAITS)), low=-1.0, high=1.0, frozen=True),
    "contrast": Param(1.0, low=0.0, high=2.0, frozen=True),
    "least_cost": Param(LEAST_COST, low=0.25, high=1.5, frozen=True),
}
HAS_TRAIT = np.array(
    [
        [name == own for names, own in zip(TRAITS, traits) for name in names]
        for traits in product(*TRAITS)
    ],
    dtype=float,
)
"""For each category, which of the traits it has."""


def starting_values() -> Params:
    """Return the untuned value of every parameter."""
    return defaults(PARAMS)


def category_costs(params: Mapping[str, Any]) -> NDArray[np.float64]:
    """Return each category's cost in plies: its weight, stretched, plus those of its traits."""
    own = np.array(params["categories"])
    stretch = (params["contrast"] - 1) * (own - EVEN_COST)
    costs: NDArray[np.float64] = own + stretch + HAS_TRAIT @ params["traits"]
    return costs.clip(params["least_cost"], GREATEST_COST)
