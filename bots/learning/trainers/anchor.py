"""The lagging anchor algorithm on networks."""

from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

import numpy as np
from msgspec import Meta

from arena.solving.graph import Vector
from bots.learning.kernels import anchor
from bots.learning.policy_file import Policy
from bots.learning.trainers.matrix import check_pull
from bots.learning.trainers.networks import (
    Hidden,
    NetworkTrainer,
    StepSize,
    make_evaluator,
    minimax_policy,
    minimax_strategies,
    stride_for,
)
from bots.learning.training import Share
from protocol.errors import ArenaError

Sampling = Literal["canonical", "truncated"]
Weight = Annotated[float, Meta(ge=0, le=100)]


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


@dataclass
class NetworkAnchorTrainer(NetworkTrainer):
    """Dahl's (2002) algorithm, to which ``entropy`` and ``explore`` are our additions.

    Without them Campaign's networks grow too sure of themselves, and never learn the states that
    only a best response would lead to. With ``eta=0`` it is his basic algorithm. With
    ``save=evaluator`` the result is that of his §6.4: a matrix solver over the evaluator's values.
    ``save=player`` keeps the latest strategy in place of the anchor.

    - ``sampling``: an action not taken is valued by a learned evaluator (``truncated``) or by
      playing on (``canonical``). In poker the first needs more ``entropy``, such as 0.2 in Kuhn, or
      the networks give up betting before the evaluator has learnt its worth.
    - ``inputs``, ``hidden``: as for ``minimax-td``.
    - ``alpha``, ``final_alpha``: the first and last step size. Given alone, the first stays.
    - ``eta``: the anchor's pull. ``u``: how hard the outputs are pushed to add up to 1.
    - ``entropy``: a bonus for unlikely actions.
    - ``explore``: the share of games that start from a random state.

    ``USUAL`` has the defaults. Pennies and matrix games use matrix.py instead.
    """

    kind = "weights"
    kernels = anchor

    sampling: Sampling | None = None
    inputs: str = "raw"
    hidden: Hidden | None = None
    alpha: StepSize | None = None
    final_alpha: StepSize | None = None
    eta: Weight | None = None
    u: Weight = 0.5
    entropy: Weight | None = None
    explore: Share | None = None
    save: Literal["anchor", "player", "evaluator"] = "anchor"

    def usual_steps(self) -> int:
        return USUAL[self.spec.name].games

    def set_up(self) -> None:
        self.final_alpha = self.final_alpha or self.alpha
        given = {k: v for k, v in vars(self).items() if k in GameDefaults._fields and v is not None}
        self.settings = settings = USUAL[self.spec.name]._replace(**given)
        check_pull(max(settings.alpha, settings.final_alpha), settings.eta)
        if self.save == "evaluator":
            self._check_evaluator_can_play()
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
        anchored = self.save == "anchor" and self.settings.eta != 0
        return self.players.anchors if anchored else self.players.weights

    def probabilities(self) -> Vector:
        if self.save != "evaluator":
            return super().probabilities()
        net = self.evaluator
        return minimax_strategies(self.tree, net.shape, net.weights, net.inputs)

    def policy(self) -> Policy:
        if self.save != "evaluator":
            return super().policy()
        return minimax_policy(self.evaluator, self.inputs)

    def _check_evaluator_can_play(self) -> None:
        if not self.tree.small.markov:
            raise ArenaError(
                f"save=evaluator is for campaign: in {self.spec.name} no seat sees the whole state."
            )
        if self.settings.sampling != "truncated":
            raise ArenaError("save=evaluator needs sampling=truncated, which trains the evaluator.")
