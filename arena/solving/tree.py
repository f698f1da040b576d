"""A small game's whole tree, grown through the game interface, and exact best responses on it."""

from collections import Counter
from collections.abc import Hashable
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import msgspec
import numpy as np

from arena.games.base import Deal, State
from arena.solving.graph import Graph, Vector
from arena.solving.model import InfoSet, Model
from arena.solving.small_games import SmallGame, small_game
from protocol.records import GameSpec


class Node(NamedTuple):
    """A state, and the part of a simultaneous move that has been chosen but not shown."""

    deal: Deal
    state: State
    chosen: tuple[str, ...] = ()
    depth: int = 0
    turns: tuple[int, int] = (0, 0)
    """How many each seat has had."""


class TreeBuilder:
    """Lists a game's nodes breadth first."""

    def __init__(self, small: SmallGame) -> None:
        self.small = small
        self.nodes: list[Node] = []
        self.numbers: dict[Hashable, int] = {}
        self.other_history: dict[State, State] = {}
        self.infosets: list[InfoSet] = []
        self.keys: dict[str, int] = {}

    def build(self) -> Graph:
        """Expand every node."""
        deals = list(self.small.deals())
        counts = Counter(name for name, _ in deals)
        self.nodes += [Node(deal, self.small.game.start(deal, 2)) for deal in dict(deals).values()]
        first, children, infoset = [0], list[int](), []
        for node in self.nodes:  # The list grows as we go.
            if node.state.to_act:
                infoset.append(self._infoset(node))
                children += self._children(node)
            else:
                infoset.append(-1)
            first.append(len(children))
        payoff = [0.0 if node.state.to_act else node.state.payoffs[0] for node in self.nodes]
        return Graph(
            roots=np.arange(len(counts), dtype=np.int64),
            chances=np.array(list(counts.values())) / len(deals),
            first=np.array(first, np.int64),
            children=np.array(children, np.int64),
            infoset=np.array(infoset, np.int64),
            payoff=np.array(payoff, np.float64),
            offsets=np.cumsum([0, *(len(each.legal) for each in self.infosets)], dtype=np.int64),
            seat=np.array([each.seat for each in self.infosets], np.int64),
        )

    def _infoset(self, node: Node) -> int:
        state = node.state
        seat = state.to_act[len(node.chosen)]
        view = state.view(seat)
        key = self.small.key(seat, view)
        if key not in self.keys:
            self.keys[key] = len(self.infosets)
            views = (view, self.other_history.get(state, state).view(seat))
            self.infosets.append(InfoSet(seat, key, state.legal(seat), views, node.turns[seat]))
        return self.keys[key]

    def _children(self, node: Node) -> list[int]:
        deal, state, chosen, depth, turns = node
        seat = state.to_act[len(chosen)]
        turns = (turns[0] + (seat == 0), turns[1] + (seat == 1))
        children = []
        for action in state.legal(seat):
            number, successor, actions = len(self.nodes), state, (*chosen, action)
            if len(actions) == len(state.to_act):
                successor, actions = self.small.after(deal, state, actions), ()
                name = self.small.position(successor) if successor.to_act else successor.payoffs[0]
                number = self.numbers.setdefault(name, number)
            if number == len(self.nodes):
                self.nodes.append(Node(deal, successor, actions, depth + 1, turns))
            else:
                self.other_history[self.nodes[number].state] = successor
            children.append(number)
        return children


class GameTree(Model):
    """A game's nodes and information sets. Those of one information set are equally deep."""

    def __init__(self, name: str, small: SmallGame) -> None:
        self.small = small
        builder = TreeBuilder(small)
        self.graph = graph = builder.build()
        self.nodes = builder.nodes
        total = next(sum(node.state.payoffs) for node in self.nodes if not node.state.to_act)
        super().__init__(name, builder.infosets, total)
        whole = np.array([not node.chosen for node in self.nodes])
        self.states = np.flatnonzero(whole & (graph.infoset >= 0))
        """The nodes at which a move begins: in a Markov game, its states."""
        ends = graph.payoff[graph.infoset < 0]
        self.low, self.high = float(ends.min()), float(ends.max())
        """Seat 0's least and greatest payoff."""
        self.parent = np.repeat(np.arange(len(self.nodes)), np.diff(graph.first))
        """Of each edge, which is an index into ``graph.children``. So are its slot and mover."""
        infoset = graph.infoset[self.parent]
        self.slot = graph.offsets[infoset] + np.arange(len(infoset)) - graph.first[self.parent]
        self.mover = graph.seat[infoset]
        depth = np.array([node.depth for node in self.nodes])[self.parent]
        bounds = np.searchsorted(depth, np.arange(depth[-1] + 2))
        self.levels = [slice(start, stop) for start, stop in pairwise(bounds)]
        """The edges at each depth."""

    def reach(self, odds: Vector) -> Vector:
        """Return each node's chance of being reached, given the odds of taking each edge."""
        reach = np.zeros(len(self.nodes))
        reach[self.graph.roots] = self.graph.chances
        for edges in self.levels:
            np.add.at(reach, self.graph.children[edges], reach[self.parent[edges]] * odds[edges])
        return reach

    def payoff(self, first: Vector, second: Vector) -> float:
        """Return seat 0's expected payoff when it follows one policy and seat 1 another."""
        odds = np.where(self.mover == 0, first[self.slot], second[self.slot])
        return float(self.reach(odds) @ self.graph.payoff)

    def geq(self, policy: Vector, seat: int) -> float:
        graph, follows = self.graph, self.mover == seat
        reach = self.reach(np.where(follows, policy[self.slot], 1.0))
        value = np.where(graph.infoset < 0, self.total - graph.payoff if seat else graph.payoff, 0)
        for edges in reversed(self.levels):
            parent, slot, after = self.parent[edges], self.slot[edges], value[graph.children[edges]]
            # The opponent picks one action for a whole information set, not one for each node.
            worth = np.zeros(self.slots)
            np.add.at(worth, slot, reach[parent] * after)
            reply = self._least(worth)
            np.add.at(value, parent, np.where(follows[edges], policy[slot], reply[slot]) * after)
        return float(graph.chances @ value[graph.roots])

    def _least(self, worth: Vector) -> Vector:
        """Return the policy that takes the slots of least worth."""
        least = np.repeat(np.minimum.reduceat(worth, self.offsets[:-1]), self.widths)
        return self.normalised((worth == least).astype(np.float64))


def game_tree(spec: GameSpec, *, suits: bool = False) -> GameTree:
    """Return a game's tree. Unless asked, cards that differ only in suit are one card."""
    return _game_tree(msgspec.json.encode(spec), suits)


@lru_cache(maxsize=8)
def _game_tree(encoded: bytes, suits: bool) -> GameTree:
    spec = msgspec.json.decode(encoded, type=GameSpec)
    return GameTree(spec.name, small_game(spec, suits=suits))
