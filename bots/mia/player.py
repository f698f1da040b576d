"""The bots ``mia`` and ``mia-tuned``."""

from dataclasses import dataclass

from arena.games.loa.state import positions_in
from bots.mia.settings import MAX_DEPTH, TECHNIQUES, Limits, Switches
from bots.mia.weights import PARAMS, shipped
from bots.shipped import with_defaults
from protocol.bot import Bot
from protocol.errors import ArenaError
from protocol.turns import Turn

DEFAULT_NODES = 20_000
MAX_NODES = 10**12
NODES_PER_BATCH = 1_000_000
MAX_BATCH = 64
MOVES_TO_GO = 12
"""A turn may use this fraction of the clock, though most stop sooner."""
RESERVE = 0.02
"""Seconds kept back for stopping the search and sending the answer."""


@dataclass(kw_only=True, eq=False)
class Mia(Bot, Switches):
    """A Lines of Action searcher in the style of MIA, limited by nodes, depth or the clock."""

    params = PARAMS
    games = ("loa", "loa-moves")
    stateless = True

    nodes: int | None = None
    depth: int | None = None
    careful_pruning: bool = False

    def __post_init__(self) -> None:
        nodes, depth, careful = self.nodes, self.depth, self.careful_pruning
        given = {name: getattr(self, name) for name in TECHNIQUES}
        off = [name for name, on in given.items() if not (careful if on is None else on)]
        self.limits = checked_limits(nodes, depth)
        if not self.deepening and (nodes or not depth):
            raise ArenaError("deepening=off needs depth=N, and no limit on nodes.")
        self.batch = 1 if depth and not nodes else batch_size(nodes or DEFAULT_NODES)

        from bots.mia.engine import Engine  # Only a bot that plays needs numba.

        self.engine = Engine(off, careful_pruning=careful)

    def act(self, turn: Turn) -> str:
        if turn.view.get("task") == "score":
            raise ArenaError("mia does not score moves. Play loa-moves against mia-judge.")
        limits = self.limits
        if turn.time_left is not None:
            limits = timed(limits, turn.time_left, turn.increment)
        elif not (limits.nodes or limits.depth):
            limits = Limits(nodes=DEFAULT_NODES)
        positions = positions_in(turn.view)
        result = self.engine.think(positions, turn.params, limits, turn.view["moves_left"])
        turn.info.update(vars(result))
        return result.pv[0]


class MiaTuned(Mia):
    """mia with its evaluation and its category weights tuned through the arena."""

    params = with_defaults(PARAMS, shipped("game-result"))


def checked_limits(nodes: int | None, depth: int | None) -> Limits:
    """Return a bot's options as limits, or refuse them."""
    for name, value, most in (("nodes", nodes, MAX_NODES), ("depth", depth, MAX_DEPTH)):
        if value is not None and not 1 <= value <= most:
            raise ArenaError(f"{name} must be from 1 to {most:,}, not {value}.")
    return Limits(nodes, depth)


def batch_size(nodes: int) -> int:
    """Return how many turns to take at once, so that none waits long behind the others."""
    return max(1, min(NODES_PER_BATCH // nodes, MAX_BATCH))


def timed(limits: Limits, time_left: float, increment: float | None) -> Limits:
    """Add one turn's share of the clock to the limits."""
    spare = max(time_left - RESERVE, time_left / 4, 1e-6)
    if increment is None:
        return limits._replace(seconds=0.9 * spare)
    seconds = min(spare / MOVES_TO_GO + increment, spare / 2)
    # An iteration takes longer than all before it, so one begun after half time would be wasted.
    return limits._replace(seconds=seconds, enough=seconds / 2)
