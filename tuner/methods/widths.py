"""How wide to perturb. Narrow drowns in noise; wide is misled by a lopsided landscape.

Perturbing a parameter costs some score, its *drop*. The error from noise falls as 1 / drop and the
error from lopsidedness grows with it, so their sum is least when the drop is about the standard
error of all the pairs played so far. A symmetric pair cannot see a drop, since both sides suffer
it; a few lopsided pairs, the probes, measure it. They need only differences, so self-play serves.
"""

import math
from dataclasses import dataclass

import numpy as np
from msgspec import Struct

from tuner.methods.base import Matrix, Vector, signs

WHOLE_SHARE, SPLIT_SHARE, NARROW_SHARE = 0.03, 0.07, 0.02
FIRST_PART, FIRST_EFFORT = 0.05, 4
"""In this part of the budget, so many times the whole and narrow probes find the scale sooner."""
HEAD_START = 0.1
"""Schedules begin as if this share of the budget were spent, so that they start finite."""
DROP = 1.0
"""Each parameter's drop, in standard errors of the pairs so far."""
MAX_DROP = 0.7
"""All parameters' together, in units of the noise that is left between nearly equal sides.

Only that noise can be outgrown by widening. The rest grows with the width, and a bot perturbed
far beyond it is tuned to survive its perturbations rather than to play well.
"""
NARROW = 1 / 8
NARROW_MEMORY = 200
MAX_STRETCH, MAX_SPAN = 3.0, 0.35
"""In widths, and in ranges: a probe cut short by the bounds would understate the drop."""
MAX_CHANGE = 0.35
"""Of a width's logarithm, in one iteration."""
DRIFT = 0.5
"""The variance that the ratio of drop to target gains over a run, as the landscape changes."""
OWN_RATE = 1.0
"""How fast a width follows its own drop's distance from the mean drop."""


@dataclass(frozen=True)
class Probes:
    """The offsets from θ, in widths, of three kinds of pair, in this order.

    A *whole* probe plays θ against a perturbation of every parameter, and shows the total drop. A
    *split* one perturbs each parameter on one side only, and shows which drop more than others.
    A *narrow* one is barely perturbed, and shows the noise that does not come from perturbing.
    """

    plus: Matrix
    minus: Matrix
    whole: int
    sides: Matrix
    """For each split probe and parameter: 1 if the second side is the perturbed one, else −1."""


class Gauge(Struct):
    """Measures drops, and steers the widths by them."""

    budget: int
    axes: int
    stretch: float = 1.0
    """How many widths a probe spans. Drops grow as its square, and so stand out."""
    doubt: float = 1.0
    """The variance of the ratio of drop to target."""
    residue: float = 1.0
    """The share of a pair's variance that a narrow probe keeps."""
    narrow_probes: int = 0

    def draw(self, rng: np.random.Generator, used: int, rows: int) -> Probes:
        """Return the probes that are due among the next rows."""
        effort = FIRST_EFFORT if used < FIRST_PART * self.budget else 1
        counts: list[int] = []
        for share in (effort * WHOLE_SHARE, SPLIT_SHARE, effort * NARROW_SHARE):
            counts.append(min(int(share * (used + rows)) - int(share * used), rows - sum(counts)))
        whole, split, narrow = counts
        sides = signs(rng, split, self.axes)
        second = np.vstack([np.ones((whole, self.axes)), sides]) > 0
        wide = self.stretch * signs(rng, whole + split, self.axes)
        slight = NARROW * signs(rng, narrow, self.axes)
        plus, minus = np.vstack([wide * ~second, slight]), np.vstack([wide * second, -slight])
        return Probes(plus, minus, whole, sides)

    def update(
        self, probes: Probes, seen: Vector, noise: float, width: float, share: float, elapsed: float
    ) -> Vector:
        """Take the probes' differences, and return the change to each width's logarithm."""
        whole, split, narrow = np.split(seen / noise, np.cumsum([probes.whole, len(probes.sides)]))
        if len(narrow):
            self.narrow_probes += len(narrow)
            weight = min(len(narrow) / min(self.narrow_probes + 2, NARROW_MEMORY), 0.5)
            self.residue += weight * (float(np.mean(narrow**2)) - self.residue)
        limit = MAX_DROP * min(max(math.sqrt(self.residue), NARROW), 1.0)
        target = min(DROP * self.axes / math.sqrt(self.budget * (elapsed + HEAD_START)), limit)
        drop = float(whole.mean()) / self.stretch**2 if len(whole) else target
        self.doubt += DRIFT * share
        common = self._filter(drop / target, len(whole) * (target * self.stretch**2) ** 2)
        drops = split @ probes.sides / math.sqrt(self.budget)
        own = np.clip(OWN_RATE * (drops.mean() - drops), -MAX_CHANGE, MAX_CHANGE)
        bearable = math.sqrt(limit / max(target, drop))
        self.stretch = max(min(bearable, MAX_SPAN / width, MAX_STRETCH), 1.0)
        return np.asarray(common + own)

    def _filter(self, ratio: float, precision: float) -> float:
        """Kalman-filter the ratio of drop to target, whose square root is the widths' error."""
        gain = precision / (precision + 1 / self.doubt)
        change = gain * (1 - ratio) / 2
        if abs(change) > MAX_CHANGE:  # Part of the error remains, and so does the doubt.
            return math.copysign(MAX_CHANGE, change)
        self.doubt *= 1 - gain
        return change
