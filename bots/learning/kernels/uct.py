"""Extensive-form Monte Carlo tree search in self-play (Heinrich and Silver, 2015)."""

import numpy as np

from arena.kernels.jit import leaf
from arena.solving.graph import Graph, Indices, Vector
from bots.learning.selection import record, smooth_uct, total


@leaf
def search(
    graph: Graph,
    visits: Vector,
    means: Vector,
    constants: tuple[float, float, float, float],
    starts: Indices,
    path: Indices,
    rng: np.random.Generator,
) -> None:
    """Play an episode from each start, updating the slots' visits and mean rewards.

    The constants are Smooth UCT's c, γ, η and d. A seat's tree grows by one information set an
    episode, and beyond it the seat plays at random. ``path`` has two cells for each depth.
    """
    c, gamma, eta, d = constants
    for node in starts:
        length, out_of_tree = 0, 0  # A bit for each seat.
        while graph.infoset[node] >= 0:
            infoset = graph.infoset[node]
            seat = graph.seat[infoset]
            low, high = graph.offsets[infoset], graph.offsets[infoset + 1]
            if out_of_tree >> seat & 1:
                action = int(rng.random() * (high - low))
            else:
                seen = visits[low:high]
                out_of_tree |= (total(seen) == 0.0) << seat
                action = smooth_uct(seen, means[low:high], c, gamma, eta, d, rng.random())
                path[length, 0], path[length, 1] = low + action, 1 - 2 * seat
                length += 1
            node = graph.children[graph.first[node] + action]
        for step in range(length):
            record(visits, means, path[step, 0], path[step, 1] * graph.payoff[node])
