"""Neural fictitious self-play."""

import numpy as np

from arena.solving.graph import Vector
from bots.learning.kernels import nfsp
from bots.learning.trainers.networks import MAX_HIDDEN, NetworkTrainer
from bots.learning.training import check_range

BATCH = 128
MAX_MEMORY = 20_000_000


class NfspTrainer(NetworkTrainer):
    """NFSP with the settings of Heinrich and Silver (2016) for Leduc. It saves the average.

    ``eta`` is the share of best-response games, and ``epsilon`` their first exploration rate. Each
    network has a step size and a memory. ``refresh`` counts updates between new target values.
    """

    unit = "episodes"
    kind = "softmax"
    kernels = nfsp

    def __init__(
        self,
        hidden: int = 64,
        eta: float = 0.1,
        epsilon: float = 0.06,
        q_alpha: float = 0.1,
        policy_alpha: float = 0.005,
        q_memory: int = 200_000,
        policy_memory: int = 2_000_000,
        refresh: int = 300,
    ) -> None:
        check_range(1, MAX_HIDDEN, hidden=hidden)
        check_range(0, 1, eta=eta, epsilon=epsilon, q_alpha=q_alpha, policy_alpha=policy_alpha)
        check_range(BATCH, MAX_MEMORY, q_memory=q_memory, policy_memory=policy_memory)
        check_range(1, refresh=refresh)
        self.hidden = hidden
        self.memories = (q_memory, policy_memory)
        rates = float(eta), float(epsilon), float(q_alpha), float(policy_alpha)
        self.settings = nfsp.Settings(*rates, BATCH, refresh)
        self.stride = 1_000_000 // max(hidden, 32)

    def usual_steps(self) -> int:
        return 40_000_000 if self.spec.name == "leduc" else 5_000_000

    def set_up(self) -> None:
        self.code("raw", self.hidden, rectified=True)
        shape, slots = self.shape, self.tree.slots
        self.agents = nfsp.Agents(
            shape,
            self.coded,
            q=self.random_pair(),
            average=self.random_pair(),
            target=np.zeros(len(self.tree.infosets)),
            transitions=np.zeros((2, self.memories[0], 2), np.int64),
            choices=np.zeros((2, self.memories[1]), np.int64),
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
