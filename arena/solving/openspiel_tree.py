"""Exact best responses in OpenSpiel's small games, in sequence form (Koller et al., 1996)."""

import math
from collections.abc import Iterator
from itertools import product
from random import Random
from typing import Any

import msgspec
import numpy as np

from arena.games.openspiel import OpenSpiel
from arena.solving.graph import Vector
from arena.solving.model import InfoSet, Model
from protocol.errors import ArenaError

MAX_ENDINGS = 500_000
PLAYOUTS = 200
EMPTY = -1
"""A seat's moves so far are known by the slot of its last one, or by this before the first."""


class OpenSpielTree(Model):
    """An information set is a seat's view together with its earlier views and moves."""

    def __init__(self, name: str, game: OpenSpiel) -> None:
        self._game = game
        if game.players[0] != 2 or game.rules.utility_sum() is None or game.random_moves:
            raise ArenaError("exploitability needs two players, a constant sum, no random_moves.")
        self._check_size(self._estimated_endings())
        self.infosets: list[InfoSet] = []
        self._spans: dict[tuple[int, int, bytes], slice] = {}
        """Each information set's slots, by its seat, the slot that leads to it, and its view."""
        self.slots = 0
        endings = []
        stack = [(game.rules.new_initial_state(), 1.0, {0: EMPTY, 1: EMPTY}, [0, 0])]
        while stack:
            state, chance, last, turns = stack.pop()
            if state.is_terminal():
                endings.append((*last.values(), chance, *game.scaled(state.returns())))
                self._check_size(len(endings))
            elif state.is_chance_node():
                for action, odds in state.chance_outcomes():
                    stack.append((state.child(action), chance * odds, last, turns))
            else:
                moves = game.moves(state)
                later = [count + (seat in moves) for seat, count in enumerate(turns)]
                choices = [self._choices(state, s, moves[s], last[s], turns[s]) for s in moves]
                for chosen in product(*choices):
                    slots, ids = (dict(zip(moves, each)) for each in zip(*chosen))
                    game.apply(child := state.clone(), ids)
                    stack.append((child, chance, last | slots, later))
        table = np.array(endings).T
        self._last, self._worth = table[:2].astype(np.int64), table[2] * table[3:]
        super().__init__(name, self.infosets, float(table[3:, 0].sum()))

    def geq(self, policy: Vector, seat: int) -> float:
        reach = np.append(policy, 1.0)
        for (_, before, _), slots in self._spans.items():
            reach[slots] *= reach[before]
        worth = np.zeros_like(reach)
        np.add.at(worth, self._last[1 - seat], self._worth[seat] * reach[self._last[seat]])
        for (mover, before, _), slots in reversed(self._spans.items()):
            if mover != seat:
                worth[before] += worth[slots].min()
        return float(worth[EMPTY])

    def _choices(
        self, state: Any, seat: int, legal: dict[str, int], before: int, decision: int
    ) -> Iterator[tuple[int, int]]:
        """Return the slot and OpenSpiel's number for each action of a seat."""
        view = self._game.view(state, seat, legal)
        key = seat, before, msgspec.json.encode(view)
        if key not in self._spans:
            self._spans[key] = slice(self.slots, self.slots + len(legal))
            self.infosets.append(InfoSet(seat, "", list(legal), (view, view), decision))
            self.slots += len(legal)
        return enumerate(legal.values(), self._spans[key].start)

    def _estimated_endings(self) -> float:
        """Return Knuth's (1975) estimate from random play, or stop once it is past the limit."""
        rng, total = Random(0), 0.0
        for _ in range(PLAYOUTS):
            state, ways = self._game.rules.new_initial_state(), 1 / PLAYOUTS
            while not state.is_terminal() and total + ways <= MAX_ENDINGS:
                if state.is_chance_node():
                    ways *= len(outcomes := state.legal_actions())
                    state.apply_action(rng.choice(outcomes))
                else:
                    moves = {s: [*ids.values()] for s, ids in self._game.moves(state).items()}
                    ways *= math.prod(map(len, moves.values()))
                    self._game.apply(state, {s: rng.choice(ids) for s, ids in moves.items()})
            total += ways
        return total

    def _check_size(self, endings: float) -> None:
        if endings > MAX_ENDINGS:
            raise ArenaError(f"this game is too large to solve: it has over {MAX_ENDINGS:,} plays.")
