"""The lagging anchor algorithm on networks."""

from typing import Any, Literal, NamedTuple

import numpy as np

from bots.learning.graph import Vector
from bots.learning.kernels import anchor
from bots.learning.trainers.matrix import check_pull
from bots.learning.trainers.networks import MAX_HIDDEN, NetworkTrainer, make_evaluator, stride_for
from bots.learning.training import check_range

Sampling = Literal["canonical", "truncated"]


class GameDefaults(NamedTuple):
    """The options whose defaults depend on the game."""

    games: int
    sampling: Sampling
    hidden: int
    alpha: float
    final_alpha: float
    eta: float
    entropy: float = 0.0
    explore: float = 0.0


USUAL = {
    "campaign": GameDefaults(400_000, "truncated", 8, 0.5, 0.5, 0.002, entropy=0.02, explore=0.3),
    "kuhn": GameDefaults(1_000_000, "canonical", 16, 0.5, 0.02, 0.002, entropy=0.05, explore=0.02),
    "leduc": GameDefaults(2_000_000, "canonical", 32, 0.3, 0.02, 0.002, entropy=0.2, explore=0.05),
    "von-neumann": GameDefaults(1_000_000, "canonical", 8, 1.0, 0.02, 0.0005),
}


class NetworkAnchorTrainer(NetworkTrainer):
    """Dahl's (2002) algorithm, to which ``entropy`` and ``explore`` are our additions.

    Without them Campaign's networks grow too sure of themselves, and never learn the states that
    only a best response would lead to. With ``eta=0`` it is his basic algorithm.
    """

    kind = "weights"
    kernels = anchor

    def __init__(
        self,
        sampling: Sampling | None = None,
        inputs: str = "raw",
        hidden: int | None = None,
        alpha: float | None = None,
        final_alpha: float | None = None,
        eta: float | None = None,
        u: float = 0.5,
        entropy: float | None = None,
        explore: float | None = None,
        save: Literal["anchor", "player"] = "anchor",
    ) -> None:
        check_range(1, MAX_HIDDEN, hidden=hidden)
        check_range(1e-9, 100, alpha=alpha, final_alpha=final_alpha)
        check_range(0, 100, eta=eta, u=u, entropy=entropy)
        check_range(0, 1, explore=explore)
        options: dict[str, Any] = {
            "sampling": sampling,
            "hidden": hidden,
            "alpha": alpha,
            "final_alpha": final_alpha or alpha,
            "eta": eta,
            "entropy": entropy,
            "explore": explore,
        }
        self.given = {name: value for name, value in options.items() if value is not None}
        self.inputs, self.u = inputs, u
        self.saves_anchor = save == "anchor" and eta != 0

    def usual_steps(self) -> int:
        return USUAL[self.spec.name].games

    def set_up(self) -> None:
        self.settings = settings = USUAL[self.spec.name]._replace(**self.given)
        check_pull(max(settings.alpha, settings.final_alpha), settings.eta)
        hidden = settings.hidden
        self.stride = stride_for(hidden)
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
        settings = self.settings
        anchor.learn(
            self.tree.graph,
            self.players,
            self.evaluator,
            self.sample,
            self.starts(steps, settings.explore),
            self.step_sizes(settings.alpha, settings.final_alpha, done, steps),
            settings.eta,
            self.u,
            settings.entropy,
            settings.sampling == "truncated",
            self.rng,
        )

    def learned(self) -> Vector:
        return self.players.anchors if self.saves_anchor else self.players.weights
