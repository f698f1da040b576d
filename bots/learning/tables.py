"""Policies that list every information set's probabilities."""

import math

from arena.solving.graph import Vector
from arena.solving.model import Model
from arena.solving.small_games import small_game
from arena.solving.tree import game_tree
from bots.learning.policy_file import Policy
from protocol.errors import ArenaError, printable
from protocol.records import GameSpec
from protocol.turns import Decide

DECIMALS = 12


def table_policy(model: Model, policy: Vector) -> Policy:
    """Return a policy vector in stored form, without the actions that are never taken."""
    rounded = policy.round(DECIMALS).tolist()
    table = {
        infoset.key: {action: p for action, p in zip(infoset.legal, rounded[start:stop]) if p > 0}
        for infoset, start, stop in zip(model.infosets, model.offsets, model.offsets[1:])
    }
    return Policy("table", table)


def decider(policy: Policy, spec: GameSpec) -> Decide:
    """Return the function that plays a table, once the table is known to be complete."""
    for infoset in game_tree(spec).infosets:
        row = policy.table.get(infoset.key)
        if row is None:
            raise ArenaError(f"its table has no entry for {infoset.key!r}.")
        for action in row.keys() - infoset.legal:
            raise ArenaError(f"'{printable(action, 40)}' is not legal at {infoset.key!r}.")
        if not math.isclose(total := sum(row.values()), 1, abs_tol=1e-6):
            raise ArenaError(f"the probabilities at {infoset.key!r} add up to {total:g}, not 1.")
    key, table = small_game(spec).key, policy.table
    return lambda turn: table[key(turn.seat, turn.view)]
