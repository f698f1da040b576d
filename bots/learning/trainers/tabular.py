"""The trainers that keep numbers for each information set: UCT, Smooth UCT and CFR+."""

from dataclasses import dataclass

import numpy as np

from arena.solving.graph import Vector
from bots.learning.kernels import cfr, uct
from bots.learning.trainers.base import TreeTrainer
from bots.learning.training import NonNegative, Share

EXPLORATION = 18 / 26
"""The usual c, for each unit that the payoffs span: 18 in Leduc."""


@dataclass
class SmoothUctTrainer(TreeTrainer):
    """Smooth UCT (Heinrich and Silver, 2015). The policy is its average strategy.

    ``c`` is how much to explore, by default 18/26 of the payoffs' range. After N visits it chooses
    as UCT does with probability max(gamma, eta / (1 + d√N)), and otherwise by its average strategy.
    """

    unit = "episodes"
    stride = 500_000
    kernels = uct

    c: NonNegative | None = None
    gamma: Share = 0.1
    eta: Share = 0.9
    d: NonNegative = 0.002

    def usual_steps(self) -> int:
        return 20_000_000

    def set_up(self) -> None:
        tree = self.tree
        c = EXPLORATION * (tree.high - tree.low) if self.c is None else self.c
        self.constants = (c, self.gamma, self.eta, self.d)
        self.visits, self.means = np.zeros(tree.slots), np.zeros(tree.slots)
        # An episode costs more where there are more than poker's three actions.
        self.stride = min(self.stride, 3 * self.stride // int(tree.widths.max()))

    def advance(self, done: int, steps: int) -> None:
        path, starts = np.empty((len(self.tree.levels), 2), np.int64), self.starts(steps)
        uct.search(self.tree.graph, self.visits, self.means, self.constants, starts, path, self.rng)

    def probabilities(self) -> Vector:
        return self.tree.normalised(self.visits)


class UctTrainer(SmoothUctTrainer):
    """Plain UCT, which need not approach an equilibrium. The policy is its average strategy."""

    def __init__(self, c: NonNegative | None = None) -> None:
        super().__init__(c, gamma=1.0)


class CfrPlusTrainer(TreeTrainer):
    """CFR+ (Tammelin, 2014). The policy is its weighted average strategy."""

    unit = "iterations"
    stride = 500
    kernels = cfr

    def usual_steps(self) -> int:
        return 10_000

    def set_up(self) -> None:
        self.regrets, self.average = np.zeros(self.tree.slots), np.zeros(self.tree.slots)
        self.current = self.tree.normalised(self.regrets)

    def advance(self, done: int, steps: int) -> None:
        cfr.iterate(self.tree.graph, self.current, self.regrets, self.average, done, steps)

    def probabilities(self) -> Vector:
        return self.tree.normalised(self.average)
