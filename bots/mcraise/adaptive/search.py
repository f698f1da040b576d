"""A search of the present betting round against modelled opponents, with rollouts beyond it.

Each deal is played once for every way in which the searcher could bet in this round, with the
same draws for the opponents. The ways then differ by little luck, and none is played to explore.
Smooth UCT's tree, whose means include its exploring, is too noisy for the small edges that there
are against a player who only calls.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.games.poker.dealing import noise
from arena.kernels.jit import inlined, leaf
from bots.mcraise.adaptive.pool import RAISING, STAYING, chance_of_yes, stage_of
from bots.mcraise.adaptive.rollout import rollout_action
from bots.mcraise.mcts.betting import (
    CALL,
    FOLD,
    FOLDED,
    OVER,
    RAISE,
    RAISES,
    SPENT,
    Seats,
    Spot,
    bet,
    price_and_pressure,
)
from bots.mcraise.mcts.deals import Deals
from bots.mcraise.mcts.playout import pot_share
from bots.mcraise.mcts.search import ROOT, uniform
from bots.mcraise.model import Floats

MAX_NODES = 1 << 12
MIN_DEALS = 24
"""On fewer, the best way to go on would be hindsight, so the searcher calls."""
MOST_TURNS = max(RAISES) + 1
"""Of one player in a round."""
MOST_PLANS = 1 << MOST_TURNS


class Tree(NamedTuple):
    """A node is a line of betting in the present round. A child comes after its parent."""

    children: NDArray[np.int32]
    """By node and action. ROOT stands for none."""
    totals: Floats
    """The sum of the searcher's payoffs over the deals that reach a node."""
    choices: Floats
    """Where the searcher is to act, how many deals reach the node."""
    sunk: Floats
    """There, what it has put in."""

    @classmethod
    def empty(cls) -> "Tree":
        return cls(np.zeros((MAX_NODES, 3), np.int32), *np.zeros((3, MAX_NODES)))


@inlined
def opponent_action(models: Floats, spot: Spot, seats: Seats, grade: int, draws: int) -> int:
    """Draw an opponent's action. The same moment gets the same draw, whatever led to it."""
    price, pressure = price_and_pressure(spot, seats)
    model, stage = models[spot.actor], stage_of(spot, seats)
    stay = chance_of_yes(model[STAYING, stage], grade, price, pressure) if price > 0 else 1.0
    raise_ = chance_of_yes(model[RAISING, stage], grade, 0.0, pressure) * (spot.raises_left > 0)
    moment = (spot.round * MOST_TURNS + spot.raises_left) * len(seats) + spot.actor
    draw = uniform(draws, moment)
    return FOLD if draw >= stay else RAISE if draw < stay * raise_ else CALL


@leaf
def search(
    models: Floats,
    deals: Deals,
    root: Spot,
    root_seats: Seats,
    seats: Seats,
    met: Floats,
    seed: int,
    tree: Tree,
) -> None:
    """Fill an empty tree. ``models`` are by player, and ``seats`` is scratch.

    A plan has a bit for each of the searcher's turns in this round, which is set if it raises.
    """
    searcher, nodes = root.actor, 1
    nodes_a_deal = MOST_PLANS * len(seats) * MOST_TURNS
    for deal in range(len(deals.values)):
        if nodes + nodes_a_deal > MAX_NODES:
            break
        draws, plan, untried = noise(seed, deal), 0, -1
        while untried:
            for player in range(len(seats)):
                for column in range(seats.shape[1]):
                    seats[player, column] = root_seats[player, column]
            spot, node, turn, untried = root, ROOT, 1, 0
            while spot.actor != OVER and not seats[searcher, FOLDED]:
                grades, in_tree = deals.grades[spot.round, :, deal], spot.round == root.round
                if spot.actor != searcher:
                    action = opponent_action(models, spot, seats, grades[spot.actor], draws)
                elif in_tree:
                    action = RAISE if plan & turn else CALL
                    if plan < turn:  # No earlier plan has come this way.
                        tree.choices[node] += 1
                        tree.sunk[node] = seats[searcher, SPENT]
                    if action == CALL and spot.raises_left > 0:
                        untried = turn
                    turn *= 2
                else:
                    action = rollout_action(met, spot, seats, grades)
                if in_tree:
                    if tree.children[node, action] == ROOT:
                        tree.children[node, action] = nodes
                        nodes += 1
                    node = tree.children[node, action]
                spot = bet(spot, seats, action)
            share = pot_share(deals.values[deal], seats, searcher)
            tree.totals[node] += share * spot.pot - seats[searcher, SPENT]
            plan = plan & (untried - 1) | untried
    back_up(tree, nodes)


@inlined
def back_up(tree: Tree, nodes: int) -> None:
    """Total the lines from the last to the first, with the searcher choosing its best."""
    for node in range(nodes - 1, ROOT, -1):
        children = tree.children[node]
        if not tree.choices[node]:
            for child in children:
                tree.totals[node] += tree.totals[child] if child != ROOT else 0.0
            continue
        best = tree.totals[children[CALL]]
        if tree.choices[node] >= MIN_DEALS:
            best = max(best, -tree.choices[node] * tree.sunk[node])
            if children[RAISE] != ROOT:
                best = max(best, tree.totals[children[RAISE]])
        tree.totals[node] = best
