"""The bot ``mcraise-mcts``."""

import math
from typing import Any, cast

import numpy as np

from arena.games.poker.betting import CALL, FOLD, RAISE
from arena.games.poker.cards import pack
from arena.games.poker.dealing import Ints
from arena.games.poker.evaluator import load_table
from arena.kernels.jit import compiling
from bots.mcraise.history import History, read_history
from bots.mcraise.mcts.betting import from_history
from bots.mcraise.mcts.deals import Deals, draw_deals
from bots.mcraise.mcts.search import ROOT, Constants, Tree, search
from bots.mcraise.model import Floats, Model, importance_weights
from bots.mcraise.player import HOLE_SIZES, OPPONENT_MODEL
from bots.mcraise.strength import preflop_strengths
from bots.shipped import with_defaults
from protocol.bot import Bot
from protocol.params import Param, Params, defaults
from protocol.turns import Turn

GOLDEN = (math.sqrt(5) - 1) / 2
"""Its multiples fill the unit interval more evenly than random numbers do."""

# Frozen, because a tuner would only ask for more.
BUDGET = {
    "simulations": Param(5000, low=10, high=1_000_000, integer=True, log=True, frozen=True),
    "deals": Param(768, low=8, high=100_000, integer=True, log=True, frozen=True),
}
SEARCH = {
    "exploration": Param(1.5, low=0.05, high=10.0, log=True),
    # These three are those of `arena train ... smooth-uct`. gamma=1 is plain UCT.
    "gamma": Param(0.1, low=0.0, high=1.0),
    "eta": Param(0.6, low=0.0, high=1.0),
    "decay": Param(0.002, low=0.0, high=0.1),
    # The visits before a node chooses for itself. The mean of a few hands is mostly noise.
    "expand_after": Param(200, low=1, high=1_000_000, integer=True, log=True),
    # In later rounds it plans apart for so many groups of its own hands, by strength.
    "buckets": Param(6, low=1, high=25, integer=True),
    # Outside the tree it raises if strength − rollout_caution × pressure exceeds rollout_raise.
    # Pressure is how often its most aggressive opponent has lately raised in this hand.
    "rollout_raise": Param(0.45, low=0.2, high=0.9),
    "rollout_caution": Param(0.3, low=0.0, high=0.6),
}
# McRaise's own values expect far more folds than the odds justify. That hardly matters for
# weighing deals, but a search would bluff into it. These describe a player who knows the odds.
KNOWS_THE_ODDS = {
    "raise_strength": 0.55,
    "fold_strength": 0.0,
    "sharpness": 15.0,
    "pot_odds": 1.0,
    "bluff": 0.05,
}
MODEL = with_defaults(OPPONENT_MODEL, KNOWS_THE_ODDS)


class McRaiseMcts(Bot):
    """McRaise with a tree search through the remaining betting and cards."""

    games = tuple(HOLE_SIZES)
    params = BUDGET | SEARCH | MODEL
    batch = 32
    stateless = True

    def prepare(self, game: str, options: dict[str, Any]) -> None:
        hole = ["2c", "2d", "2h", "2s"][: HOLE_SIZES[game]]
        with compiling(f"the tree search for {game}", __name__):
            search_values(defaults(self.params), read_history("", 2, 1), hole, [], 0)

    def act(self, turn: Turn) -> str:
        view, seed = turn.view, turn.rng.getrandbits(53)
        history = read_history(view["betting"], len(view["spent"]), turn.seat)
        values = search_values(turn.params, history, view["hole"], view["board"], seed)
        turn.info["values"] = {action: round(values[action], 2) for action in turn.legal}
        return max(turn.legal, key=values.__getitem__)


def search_values(
    params: Params, history: History, hole: list[str], board: list[str], seed: int
) -> dict[str, float]:
    """Return what the actor expects from each action, beyond what it would get by folding."""
    model = cast(Model, tuple(float(params[name]) for name in MODEL))
    constants = Constants(*(float(params[name]) for name in Constants._fields))
    root, seats = from_history(history)

    size, deals = len(hole), Deals.empty(len(seats), params["deals"])
    table, preflop = load_table(size), preflop_strengths(size)
    draw_deals(table, preflop, size, root.actor, pack(hole), pack(board), len(board), seed, deals)
    opponents = np.ascontiguousarray(np.delete(deals.grades, root.actor, axis=1))
    order = spread(importance_weights(model, history.evidence, opponents), params["simulations"])

    tree = Tree.empty(len(order), params["buckets"])
    search(constants, model, deals, order, root, seats, seats.copy(), seed + 1, tree)
    call, raise_ = tree.means[ROOT, 0].tolist()
    return {FOLD: 0.0, CALL: call, RAISE: raise_}


def spread(weights: Floats, count: int) -> Ints:
    """Return indices in proportion to their weights, evenly in every stretch of the result."""
    bounds = np.cumsum(weights)
    order: Ints = np.searchsorted(bounds, np.arange(1, count + 1) * GOLDEN % 1 * bounds[-1])
    return order
