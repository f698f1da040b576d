"""Information-set Monte Carlo tree search (Heinrich and Silver, 2015) against modelled opponents.

The searcher's information set is the betting since the root and, in later rounds, a bucket of
its hand's strength on the board by then. Opponents follow the opponent model on their own
strength. They keep no statistics: every deal holds the searcher's real cards, so an opponent
that learnt from the simulations would learn those cards.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.games.poker.dealing import NOISE_BITS, Ints, noise
from arena.kernels.jit import inlined, leaf
from bots.learning.selection import record, smooth_uct
from bots.mcraise.mcts.betting import (
    BETS,
    CALL,
    FOLD,
    FOLDED,
    OVER,
    RAISES,
    SPENT,
    Seats,
    Spot,
    bet,
)
from bots.mcraise.mcts.deals import Deals
from bots.mcraise.mcts.playout import opponent_action, pot_share, rollout_action
from bots.mcraise.model import Floats, Model
from bots.mcraise.sampling import GRADES

ROOT, OUTSIDE = 0, -1
MAX_NODES = 1 << 14
MAX_DECISIONS = sum(RAISES) + len(RAISES)
"""Of one player in a hand."""
STILL_TO_BET = sum(BETS) + BETS[-1]
"""Added to the pot, this gives the scale on which a simulation's result varies."""
NODE, BUCKET, ACTION, SUNK, FOLDS = range(5)
"""The columns of a path: SUNK is what the searcher had put in; FOLDS, that a fold looked best."""


class Constants(NamedTuple):
    """The search's parameters, as ``player.SEARCH`` declares them."""

    exploration: float
    gamma: float
    eta: float
    decay: float
    expand_after: float
    rollout_raise: float
    rollout_caution: float


class Tree(NamedTuple):
    """A node is a line of betting, and holds an information set for each bucket."""

    children: NDArray[np.int32]
    """By node and action. ROOT stands for none."""
    arrivals: Floats
    """By node and bucket."""
    visits: Floats
    """By node, bucket, and CALL or RAISE. A fold is worth nothing, and need not be tried."""
    means: Floats
    """Likewise: all that the searcher then takes out of the pot, less what it puts in."""
    path: Floats
    """A row for each of the searcher's decisions in the tree in the current simulation."""

    @classmethod
    def empty(cls, simulations: int, buckets: int) -> "Tree":
        """Return room for a search. Once the tree is full, it stops growing."""
        nodes = min(1 + simulations // 4, MAX_NODES)
        return cls(
            children=np.zeros((nodes, 3), np.int32),
            arrivals=np.zeros((nodes, buckets)),
            visits=np.zeros((nodes, buckets, 2)),
            means=np.zeros((nodes, buckets, 2)),
            path=np.zeros((MAX_DECISIONS, FOLDS + 1)),
        )


@inlined
def uniform(seed: int, counter: int) -> float:
    """Return a stream's nth draw from [0, 1)."""
    return noise(seed, counter) / (1 << NOISE_BITS)


@inlined
def select(
    constants: Constants, tree: Tree, node: int, bucket: int, spot: Spot, draw: float
) -> tuple[int, float]:
    """Return Smooth UCT's choice between calling and raising, and the better one's mean."""
    legal = 1 + (spot.raises_left > 0)
    visits, means = tree.visits[node, bucket, :legal], tree.means[node, bucket, :legal]
    c = constants.exploration * (spot.pot + STILL_TO_BET)
    action = smooth_uct(visits, means, c, constants.gamma, constants.eta, constants.decay, draw)
    return action, max(means[CALL], means[legal - 1])


@inlined
def back_up(tree: Tree, depth: int, payoff: float) -> None:
    """Record a simulation's payoff along its path.

    Where a fold looked best the hand was played on, to learn more, but those above see the fold.
    """
    for step in range(depth - 1, -1, -1):
        row = tree.path[step]
        node, bucket, action = int(row[NODE]), int(row[BUCKET]), int(row[ACTION])
        record(tree.visits[node, bucket], tree.means[node, bucket], action, payoff + row[SUNK])
        if row[FOLDS]:
            payoff = -row[SUNK]


@leaf
def search(
    constants: Constants,
    model: Model,
    deals: Deals,
    order: Ints,
    root: Spot,
    root_seats: Seats,
    seats: Seats,
    seed: int,
    tree: Tree,
) -> None:
    """Grow an empty tree by one simulation for each entry of ``order``. ``seats`` is scratch.

    The nth trial of either action at the root gets the nth deal of the order, and the same
    draws for the opponents, so that most of the luck cancels between the two.
    """
    searcher, nodes, buckets = root.actor, 1, tree.arrivals.shape[1]
    raise_at, caution = constants.rollout_raise, constants.rollout_caution
    for simulation in range(len(order)):
        for player in range(len(seats)):
            for column in range(seats.shape[1]):
                seats[player, column] = root_seats[player, column]
        spot, node, depth, ply, deal, trial = root, ROOT, 0, 0, 0, 0
        own_draws = noise(seed, 2 * simulation)
        while spot.actor != OVER and not seats[searcher, FOLDED]:
            grade = deals.grades[spot.round, spot.actor, deal]
            if spot.actor != searcher:
                action = opponent_action(model, spot, seats, grade, uniform(trial, ply))
            elif node == OUTSIDE:
                action = rollout_action(raise_at, caution, spot, seats, grade)
            else:
                bucket = grade * buckets // GRADES if spot.round > root.round else 0
                sunk, folds = seats[searcher, SPENT], False
                tree.arrivals[node, bucket] += 1
                if node == ROOT or tree.arrivals[node, bucket] > constants.expand_after:
                    draw = uniform(own_draws, ply)
                    action, best = select(constants, tree, node, bucket, spot, draw)
                    folds = sunk < spot.level and best < 0
                else:
                    action = rollout_action(raise_at, caution, spot, seats, grade)
                if node == ROOT:
                    tried = int(tree.visits[ROOT, 0, action])
                    deal, trial = order[tried], noise(seed, 2 * tried + 1)
                if action != FOLD:
                    row = tree.path[depth]
                    row[NODE], row[BUCKET], row[ACTION] = node, bucket, action
                    row[SUNK], row[FOLDS] = sunk, folds
                    depth += 1
            if node != OUTSIDE:
                child = tree.children[node, action]
                if child == ROOT and nodes < len(tree.children):
                    tree.children[node, action] = nodes
                    nodes += 1
                node = OUTSIDE if child == ROOT else child
            spot = bet(spot, seats, action)
            ply += 1
        share = pot_share(deals.values[deal], seats, searcher)
        back_up(tree, depth, share * spot.pot - seats[searcher, SPENT])
