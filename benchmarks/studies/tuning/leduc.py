"""A Leduc bot that can be valued exactly, with chances to raise and fold for each kind of hand.

The game's tree is laid out in arrays, so that a batch of games is played at once.
"""

from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from arena.games.base import Deal
from arena.plugins import make_game
from protocol.params import Param, defaults
from protocol.records import GameSpec
from tuner.methods.base import Matrix, Vector
from tuner.space import Space, axes_of

Nodes = NDArray[np.intp]
GAME = make_game(GameSpec("leduc"))
RANKS, ACTIONS, MOST_ACTIONS, KINDS = "QKA", ("raise", "fold", "call"), 8, 7
DECK = [rank + suit for rank in RANKS for suit in "hs"]
PARAMS = {
    "raise": Param([0.2, 0.4, 0.6, 0.2, 0.3, 0.5, 0.8], low=0, high=1),
    "fold": Param([0.4, 0.2, 0.1, 0.6, 0.4, 0.2, 0.1], low=0, high=1),
}
"""For each rank before the board, for each after it, and for a pair."""
SPACE = Space([a for name, each in PARAMS.items() for a in axes_of(name, each)], defaults(PARAMS))
PAIR_GAMES = 4


class Tree:
    """Every position of every deal. A finished game is its own child."""

    def __init__(self) -> None:
        self._nodes: list[tuple[int, int, list[bool], list[int], float]] = []
        deals = ({"hole": [[a], [b]], "board": [c]} for a, b, c in permutations(DECK, 3))
        self.roots = np.array([self._add(deal, ()) for deal in deals])
        columns = map(np.array, zip(*self._nodes))
        self.seat, self.kind, self.legal, self.children, self.payoff = columns

    def _add(self, deal: Deal, actions: tuple[str, ...]) -> int:
        state = GAME.start(deal, 2)
        for action in actions:
            state.push(action)
        if not state.to_act:
            self._nodes.append((0, 0, [False] * 3, [len(self._nodes)] * 3, state.payoffs[0]))
            return len(self._nodes) - 1
        (seat,) = state.to_act
        view, legal = state.view(seat), [action in state.legal(seat) for action in ACTIONS]
        rank, board = RANKS.index(view["hole"][0][0]), view["board"]
        kind = rank if not board else KINDS - 1 if board[0][0] == RANKS[rank] else 3 + rank
        children = [self._add(deal, (*actions, a)) if ok else 0 for a, ok in zip(ACTIONS, legal)]
        self._nodes.append((seat, kind, legal, children, 0.0))
        return len(self._nodes) - 1

    def chances(self, nodes: Nodes, own: Matrix, seat: int) -> tuple[Vector, Vector]:
        """Return those of a raise and of a fold, if one seat has a row of values for each node."""
        values = np.where((self.seat[nodes] == seat)[:, None], own, SPACE.start)
        rows, kind, legal = np.arange(len(nodes)), self.kind[nodes], self.legal[nodes]
        up = values[rows, kind] * legal[:, 0]
        return up, (1 - up) * values[rows, KINDS + kind] * legal[:, 1]

    def sampled(self, own: Matrix, nodes: Nodes, draws: Matrix, seat: int) -> Vector:
        """Return a seat's payoff in a game from each node. ``draws`` has numbers for each hand."""
        rows, turns = np.arange(len(nodes)), np.zeros((len(nodes), 2), int)
        for _ in range(MOST_ACTIONS):
            (up, out), mover = self.chances(nodes, own, seat), self.seat[nodes]
            draw = draws[rows, mover, turns[rows, mover]]
            turns[rows, mover] += 1
            nodes = self.children[nodes, np.where(draw < up, 0, np.where(draw > 1 - out, 1, 2))]
        return np.asarray(self.payoff[nodes] * (1 - 2 * seat))

    def expected(self, own: Vector, seat: int) -> float:
        """Return a seat's exact mean payoff."""
        up, out = self.chances(np.arange(len(self.seat)), own, seat)
        chances, values = np.stack([up, out, 1 - up - out], axis=1), self.payoff
        for _ in range(MOST_ACTIONS):
            values = (chances * values[self.children]).sum(axis=1)
        return float(values[self.roots].mean() * (1 - 2 * seat))

    def differences(self, played: Matrix, roots: Nodes, draws: Matrix) -> Vector:
        """Return how much more each pair's first side wins from the start, over both seats."""
        plus, minus = (sum(self.sampled(x, roots, draws, s) for s in (0, 1)) / 2 for x in played)
        return np.asarray(plus - minus)

    def gain(self, own: Vector) -> float:
        """Return the exact mean payoff against the start."""
        return sum(self.expected(own, seat) for seat in (0, 1)) / 2
