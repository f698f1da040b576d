"""Gradient rules for matrix games (Dahl, 2002, §4.1), and the anchor's pull, which networks share.

Blue plays v and maximises vᵀMw; Red plays w. ``for_blue`` is M and ``for_red`` is −Mᵀ.
"""

import numpy as np

from arena.kernels.jit import kernel, leaf
from arena.solving.graph import Vector
from bots.learning.network import vectorised


@leaf
def project(x: Vector) -> None:
    """Move x to the nearest probability distribution (Proposition 2)."""
    shift, size = -np.inf, len(x) + 1
    while True:
        total, kept = 0.0, 0
        for value in x:
            if value > shift:
                total, kept = total + value, kept + 1
        if kept >= size:
            break
        shift, size = (total - 1.0) / kept, kept
    for i in range(len(x)):
        x[i] = max(x[i] - shift, 0.0)


@vectorised
def _climb(payoffs: Vector, own: Vector, other: Vector, alpha: float, result: Vector) -> None:
    """Take one projected step up the gradient against the other's strategy (Eq. 3)."""
    for i in range(len(own)):
        slope = 0.0
        for j in range(len(other)):
            slope += payoffs[i, j] * other[j]
        result[i] = own[i] + alpha * slope
    project(result)


@leaf
def pull(state: Vector, anchor: Vector, stepped: Vector, rate: float) -> None:
    """Make the stepped vector the state, drawing it and the anchor together (Eq. 2)."""
    for i in range(len(state)):
        lag = rate * (anchor[i] - state[i])
        state[i] = stepped[i] + lag
        anchor[i] -= lag


@kernel
def learn(
    for_blue: Vector,
    for_red: Vector,
    state: Vector,
    anchor: Vector,
    alpha: float,
    eta: float,
    anticipate: bool,
    steps: int,
) -> None:
    """Update the state, which is v and then w. With η = 0 the anchor has no effect.

    Under Selten's anticipatory rule each side climbs against the other's next step.
    """
    split = len(for_blue)
    stepped, expected = np.empty(len(state)), np.empty(len(state))
    for _ in range(steps):
        if anticipate:
            _climb(for_blue, state[:split], state[split:], alpha, expected[:split])
            _climb(for_red, state[split:], state[:split], alpha, expected[split:])
        faced = expected if anticipate else state
        _climb(for_blue, state[:split], faced[split:], alpha, stepped[:split])
        _climb(for_red, state[split:], faced[:split], alpha, stepped[split:])
        pull(state, anchor, stepped, alpha * eta)
