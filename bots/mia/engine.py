"""Iterative deepening around the compiled search, within limits of nodes, depth and time."""

import time
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from threading import Timer
from typing import Any

import numpy as np

from arena.games.loa.rules import START, Position
from arena.kernels.jit import compiling, kernel_dir
from bots.mia.bits import signed
from bots.mia.board import NO_MOVE, move_name, set_up
from bots.mia.categories import EVEN_ODDS, ONE_PLY_ODDS
from bots.mia.memory import FORCED, MAX_BUCKETS, MAX_PAST, MAX_PIECES, PLY, WIN, new_memory
from bots.mia.search import PV, search
from bots.mia.settings import FORWARD_PRUNING, MAX_DEPTH, TECHNIQUES, Limits
from bots.mia.weights import FEATURES, category_costs, starting_values
from protocol.errors import ArenaError

UNLIMITED = 2**62
NODES_PER_BUCKET = 8
NODES_PER_SECOND = 8_000_000
GROWTH_PER_PLY = 5
"""These three guess how large a table a search needs, since clearing it takes time."""


@dataclass(frozen=True)
class Result:
    """What a search found. The first move of the principal variation is the one to play."""

    depth: int
    score: int
    nodes: int
    pv: list[str]


def version() -> str:
    """Return a name that changes whenever the searcher's code does."""
    return kernel_dir(__name__).name


class Engine:
    """A searcher that remembers nothing from one search to the next."""

    def __init__(self, off: Collection[str] = (), *, careful_pruning: bool = False) -> None:
        self.memory = new_memory()
        for name in TECHNIQUES:
            self.memory[name] = name not in off
        self.memory["careful_pruning"] = careful_pruning
        self.memory["selective"] = any(name not in off for name in FORWARD_PRUNING)
        with compiling("mia's search", __name__):
            self.think([START], starting_values(), Limits(depth=1))

    def think(
        self,
        positions: Sequence[Position],
        params: Mapping[str, Any],
        limits: Limits,
        moves_left: int | None = None,
    ) -> Result:
        """Search the last of a game's positions. The first ply is searched whatever the limits."""
        began = time.perf_counter()
        m = self.memory
        self._weigh(params)
        self._forget(limits)
        own, enemy = self._place(positions)
        m["moves_left"] = moves_left or UNLIMITED
        last = limits.depth or MAX_DEPTH
        m["node_limit"] = UNLIMITED
        search(m, own, enemy, 0, PLY, -WIN, WIN, PV)
        m["node_limit"] = node_limit = limits.nodes or UNLIMITED
        depth = 1
        with self._stopping(limits.seconds and limits.seconds - (time.perf_counter() - began)):
            while depth < last and m["nodes"] < node_limit and not self._proven(depth):
                if limits.enough and time.perf_counter() - began > limits.enough:
                    break
                deeper = depth + 1 if m["deepening"] else last
                search(m, own, enemy, 0, deeper * PLY, -WIN, WIN, PV)
                if m["nodes"] >= m["node_limit"]:
                    break
                depth = deeper
        return Result(depth, int(m["score"]), int(m["nodes"]), self._variation(positions[-1]))

    def _weigh(self, params: Mapping[str, Any]) -> None:
        m = self.memory
        for name in FEATURES:
            m[name] = params[name]
        costs = category_costs(params)
        m["cost"] = np.rint(costs * PLY) if m["rps"] else PLY
        m["odds"] = ONE_PLY_ODDS**costs if m["category_order"] else EVEN_ODDS

    def _forget(self, limits: Limits) -> None:
        m = self.memory
        nodes = min(
            limits.nodes or UNLIMITED,
            int(limits.seconds * NODES_PER_SECOND) if limits.seconds else UNLIMITED,
            30 * GROWTH_PER_PLY ** (limits.depth or MAX_DEPTH),
        )
        buckets = min(2 ** (nodes // NODES_PER_BUCKET).bit_length(), MAX_BUCKETS)
        m["bucket_mask"] = buckets - 1
        m["buckets"][:buckets] = 0
        for field in ("successes", "butterfly", "shaped"):
            m[field].fill(0)
        m["killer_moves"].fill(NO_MOVE)
        m["pv"][0, 0] = NO_MOVE
        m["nodes"] = 0

    def _place(self, positions: Sequence[Position]) -> tuple[int, int]:
        if not all(1 <= pieces.bit_count() <= MAX_PIECES for pieces in positions[-1][:2]):
            raise ArenaError(f"each side must have from 1 to {MAX_PIECES} pieces.")
        path = [(signed(p[p.turn]), signed(p[1 - p.turn])) for p in positions[-MAX_PAST - 1 :]]
        self.memory["path"][MAX_PAST + 1 - len(path) : MAX_PAST + 1] = path
        self.memory["reversible"][0] = len(path) - 1
        set_up(self.memory, *path[-1])
        return path[-1]

    def _proven(self, depth: int) -> bool:
        """Return whether a result is forced so soon that more depth cannot find a sooner one."""
        score = abs(int(self.memory["score"]))
        return score > FORCED and WIN - score <= depth

    @contextmanager
    def _stopping(self, seconds: float | None) -> Iterator[None]:
        """Stop the search after a time. It holds no interpreter lock, so a thread can do that."""
        if seconds is None:
            yield
            return
        timer = Timer(seconds, self.memory.__setitem__, ("node_limit", 0))
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()

    def _variation(self, position: Position) -> list[str]:
        names = []
        for move in self.memory["pv"][0, : self.memory["pv_length"][0]].tolist():
            names.append(move_name(move, position))
            position = position.after(names[-1])
        return names
