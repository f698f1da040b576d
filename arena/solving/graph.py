"""A two-player constant-sum game as the flat arrays that kernels read."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Indices = NDArray[np.int64]


class Graph(NamedTuple):
    """A game tree in which equal positions may share a node. All chance is at the roots.

    A decision node comes after its parents. A simultaneous move is two decisions, the second made
    without sight of the first. A **slot** is one action of one information set, and a **policy**
    is a vector with the probability of each slot, for both seats.
    """

    roots: Indices
    chances: Vector
    """Of each root."""
    first: Indices
    """Node n's children are ``children[first[n]:first[n + 1]]``, in the order of its actions."""
    children: Indices
    infoset: Indices
    """Of each node, or −1 where the game is over."""
    payoff: Vector
    """Seat 0's, at each node where the game is over."""
    offsets: Indices
    """Information set i has the slots from ``offsets[i]`` up to ``offsets[i + 1]``."""
    seat: Indices
    """Of each information set."""


class Coded(NamedTuple):
    """Information sets as a network's inputs: a slot's value is one output for one row."""

    inputs: Vector
    row: Indices
    """Of each slot. Those of one information set are consecutive, or all the same."""
    output: Indices
    """Of each slot."""
