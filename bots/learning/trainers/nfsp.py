"""Neural fictitious self-play."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from msgspec import Meta

from arena.solving.graph import Vector
from bots.learning.kernels import nfsp
from bots.learning.trainers.networks import Hidden, NetworkTrainer
from bots.learning.training import Share

BATCH = 128
Memory = Annotated[int, Meta(ge=BATCH, le=20_000_000)]


@dataclass
class NfspTrainer(NetworkTrainer):
    """NFSP with the settings of Heinrich and Silver (2016) for Leduc. It saves the average.

    ``eta`` is the share of best-response games, and ``epsilon`` their first exploration rate. Each
    network has a step size and a memory. ``refresh`` counts updates between new target values.
    """

    unit = "episodes"
    kind = "softmax"
    kernels = nfsp

    hidden: Hidden = 64
    eta: Share = 0.1
    epsilon: Share = 0.06
    q_alpha: Share = 0.1
    policy_alpha: Share = 0.005
    q_memory: Memory = 200_000
    policy_memory: Memory = 2_000_000
    refresh: Annotated[int, Meta(ge=1, le=10**18)] = 300

    def usual_steps(self) -> int:
        return 40_000_000 if self.spec.name == "leduc" else 5_000_000

    def set_up(self) -> None:
        rates = self.eta, self.epsilon, self.q_alpha, self.policy_alpha
        self.settings = nfsp.Settings(*rates, BATCH, self.refresh)
        self.stride = 1_000_000 // max(self.hidden, 32)
        self.code("raw", self.hidden, rectified=True)
        shape, slots = self.shape, self.tree.slots
        self.agents = nfsp.Agents(
            shape,
            self.coded,
            q=self.random_pair(),
            average=self.random_pair(),
            target=np.zeros(len(self.tree.infosets)),
            transitions=np.zeros((2, self.q_memory, 2), np.int64),
            choices=np.zeros((2, self.policy_memory), np.int64),
            registers=np.zeros((2, nfsp.REGISTERS), np.int64),
            drawn=np.zeros(slots),
            returns=np.zeros(slots),
            gradient=np.zeros(shape.size),
            hidden=np.zeros(shape.hidden),
            scratch=np.zeros(shape.hidden),
            outputs=np.zeros(shape.outputs),
            values=np.zeros(shape.outputs),
        )

    def advance(self, done: int, steps: int) -> None:
        starts = self.starts(steps)
        nfsp.self_play(self.tree.graph, self.agents, self.settings, starts, done, self.rng)

    def learned(self) -> Vector:
        return self.agents.average
