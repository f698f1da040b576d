"""What can be switched, weighted and limited in a search."""

from typing import NamedTuple

MAX_DEPTH = 30
TECHNIQUES = (
    "deepening",
    "pvs",
    "table",
    "two_deep",
    "etc",
    "killers",
    "history",
    "category_order",
    "null_move",
    "multi_cut",
    "quiescence",
    "rps",
    "category_pruning",
)
FORWARD_PRUNING = ("null_move", "multi_cut", "rps")
"""Without these, a search returns the minimax value. Category pruning acts only with ``rps``."""
FEATURES = (
    "concentration",
    "mobility",
    "quads",
    "centralisation",
    "uniformity",
    "connectedness",
    "walls",
    "centre_of_mass",
    "tempo",
)


class Limits(NamedTuple):
    """A search stops at the first of these that it meets."""

    nodes: int | None = None
    depth: int | None = None
    seconds: float | None = None
    enough: float | None = None
    """Seconds after which it starts no further iteration."""
