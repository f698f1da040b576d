"""What can be switched and limited in a search."""

from dataclasses import dataclass, fields
from typing import NamedTuple

MAX_DEPTH = 30


@dataclass(kw_only=True, eq=False)
class Switches:
    """The techniques of the search. Each is an option of ``mia``."""

    deepening: bool = True
    pvs: bool = True
    table: bool = True
    two_deep: bool = True
    etc: bool = True
    killers: bool = True
    history: bool = True
    category_order: bool = True
    # These two were designed for moves that each cost one ply, and cost strength here. So unless
    # they are given, they are on only with careful pruning.
    null_move: bool | None = None
    multi_cut: bool | None = None
    quiescence: bool = True
    rps: bool = True
    category_pruning: bool = True


TECHNIQUES = tuple(field.name for field in fields(Switches))
FORWARD_PRUNING = ("null_move", "multi_cut", "rps")
"""Without these, a search returns the minimax value. Category pruning acts only with ``rps``."""


class Limits(NamedTuple):
    """A search stops at the first of these that it meets."""

    nodes: int | None = None
    depth: int | None = None
    seconds: float | None = None
    enough: float | None = None
    """Seconds after which it starts no further iteration."""
