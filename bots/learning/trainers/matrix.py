"""Gradient search on matrix games: plain, with lagging anchors, and with anticipation."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from arena.solving.graph import Vector
from bots.learning.kernels import matrix
from bots.learning.trainers.base import TreeTrainer
from bots.learning.training import NonNegative
from protocol.errors import ArenaError

ALPHA, ETA = 0.4, 0.25
"""The usual α times, and η over, the frequency ω of the fastest oscillation.

Each step widens that oscillation by (αω)²/2, and the anchor narrows it by αη, which must be more.
"""


@dataclass
class GradientTrainer(TreeTrainer):
    """Plain gradient search (Dahl, 2002, Eq. 3) from a random start. It circles mixed solutions."""

    unit = "iterations"
    stride = 10_000
    kernels = matrix
    anticipates = False

    alpha: Annotated[float, Meta(ge=1e-15, le=1e6)] | None = None

    def pull(self, frequency: float) -> float:
        """Return η."""
        return 0.0

    def usual_steps(self) -> int:
        return max(1000, 10 * self.tree.slots**2)

    def set_up(self) -> None:
        graph, (height, width) = self.tree.graph, self.tree.widths
        payoffs = graph.payoff[graph.children[height:]].reshape(height, width)
        payoffs -= payoffs.mean()
        self.payoffs = (payoffs, np.ascontiguousarray(-payoffs.T))
        centred = payoffs - payoffs.mean(axis=0) - payoffs.mean(axis=1, keepdims=True)
        # Where nothing oscillates, the largest payoff sets the scale.
        frequency = float(max(np.linalg.norm(centred, 2), np.abs(payoffs).max())) or 1.0
        self.rates = (self.alpha or ALPHA / frequency, self.pull(frequency))
        check_pull(*self.rates)
        self.state = self.tree.normalised(self.rng.exponential(size=self.tree.slots))
        self.anchor = self.state.copy()

    def advance(self, done: int, steps: int) -> None:
        matrix.learn(*self.payoffs, self.state, self.anchor, *self.rates, self.anticipates, steps)

    def probabilities(self) -> Vector:
        return self.tree.normalised(self.state)


class AnticipatoryTrainer(GradientTrainer):
    """Selten's anticipatory rule: each side climbs against the other's next step."""

    anticipates = True


@dataclass
class MatrixAnchorTrainer(GradientTrainer):
    """Gradient search with each strategy drawn toward its own past (Dahl, 2002, Eq. 4).

    The step size ``alpha`` defaults to 0.4 / ω and the pull ``eta`` to ω / 4, where ω is about the
    spectral norm of the centred payoffs. Their product must be below ½.
    """

    eta: NonNegative | None = None
    save: Literal["anchor", "player"] = "anchor"

    def pull(self, frequency: float) -> float:
        return ETA * frequency if self.eta is None else self.eta

    def probabilities(self) -> Vector:
        # The anchor's pull comes after the projection, and can leave a weight just below zero.
        weights = self.anchor if self.save == "anchor" and self.eta != 0 else self.state
        return self.tree.normalised(np.maximum(weights, 0))


def check_pull(alpha: float, eta: float) -> None:
    """Refuse a pull so strong that player and anchor would pass each other."""
    if alpha * eta >= 0.5:
        raise ArenaError(f"alpha × eta must be below 0.5, but it is {alpha:g} × {eta:g}.")
