"""The lagging anchor algorithm on networks."""

from typing import Literal, NamedTuple

import numpy as np

from bots.learning.graph import Vector
from bots.learning.kernels import anchor
from bots.learning.trainers.matrix import check_pull
from bots.learning.trainers.networks import MAX_HIDDEN, NetworkTrainer, make_evaluator
from bots.learning.training import check_range

Sampling = Literal["canonical", "truncated"]


class Usual(NamedTuple):
    """The settings that depend on the game."""

    sampling: Sampling
    hidden: int
    alpha: float
    final_alpha: float
    games: int


USUAL = {
    "campaign": Usual("truncated", 8, 0.5, 0.5, 1_000_000),
    "kuhn": Usual("canonical", 8, 0.5, 0.02, 1_000_000),
    "leduc": Usual("canonical", 32, 0.1, 0.01, 3_000_000),
    "von-neumann": Usual("canonical", 8, 1.0, 0.02, 1_000_000),
}


class Anchored(NetworkTrainer):
    """Dahl's (2002) algorithm, by default with his settings. With ``eta=0`` it has no anchors."""

    kind = "weights"
    kernels = anchor

    def __init__(
        self,
        sampling: Sampling | None = None,
        inputs: str = "raw",
        hidden: int | None = None,
        alpha: float | None = None,
        final_alpha: float | None = None,
        eta: float = 0.002,
        u: float = 0.5,
        explore: float = 0.0,
        entropy: float = 0.0,
        save: Literal["anchor", "player"] = "anchor",
    ) -> None:
        check_range(1, MAX_HIDDEN, hidden=hidden)
        check_range(1e-9, 100, alpha=alpha, final_alpha=final_alpha)
        check_range(0, 100, eta=eta, u=u, entropy=entropy)
        check_range(0, 1, explore=explore)
        self.given = (sampling, hidden, alpha, final_alpha or alpha)
        self.inputs = inputs
        self.eta, self.u, self.entropy = float(eta), float(u), float(entropy)
        self.explore = explore
        self.saves_anchor = save == "anchor" and eta > 0

    def usual_steps(self) -> int:
        return USUAL[self.spec.name].games

    def set_up(self) -> None:
        usual, (sampling, hidden, alpha, final_alpha) = USUAL[self.spec.name], self.given
        self.truncated = (sampling or usual.sampling) == "truncated"
        self.alphas = (alpha or usual.alpha, final_alpha or usual.final_alpha)
        check_pull(max(self.alphas), self.eta)
        hidden = hidden or usual.hidden
        self.stride = 1 + 20_000 // hidden
        self.code(self.inputs, hidden, rectified=False)

        weights, outputs = self.random_pair(), self.shape.outputs
        buffers = (np.zeros(size) for size in (hidden, hidden, outputs, outputs))
        self.players = anchor.Players(self.shape, weights, weights.copy(), self.coded, *buffers)
        seats = 2 if self.tree.nodes[0].deal else 1  # Without a deal, one view shows all.
        self.evaluator = make_evaluator(self.tree, self.encoding, hidden, self.rng, seats=seats)
        depth, width = len(self.tree.levels) + 1, int(self.tree.widths.max())
        self.sample = anchor.Sample(
            nodes=np.zeros(depth, np.int64),
            actions=np.zeros(depth, np.int64),
            weights=np.zeros((depth, width)),
            feedback=np.zeros(width),
            spare=np.zeros(width),
        )

    def advance(self, done: int, steps: int) -> None:
        anchor.learn(
            self.tree.graph,
            self.players,
            self.evaluator,
            self.sample,
            self.starts(steps, self.explore),
            self.step_sizes(*self.alphas, done, steps),
            self.eta,
            self.u,
            self.entropy,
            self.truncated,
            self.rng,
        )

    def learned(self) -> Vector:
        return self.players.anchors if self.saves_anchor else self.players.weights
