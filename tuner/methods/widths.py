"""How wide to perturb. Narrow drowns in noise; wide is misled by a lopsided landscape.

Perturbing a parameter costs some score, its *drop*. The error from noise falls as 1 / drop and the
error from lopsidedness grows with it, so their sum is least when the drop is about the standard
error of all the pairs played so far. A symmetric pair cannot see a drop, since both sides suffer
it; a few lopsided pairs, the probes, measure it. They need only differences, so self-play serves.
"""

import math
from dataclasses import dataclass

import numpy as np

from tuner.methods.base import Matrix, Vector, signs

WHOLE_SHARE, FIRST_WHOLE_SHARE, SPLIT_SHARE = 0.03, 0.12, 0.08
FIRST_PART = 0.05
"""In this part of the budget, more probes find the right scale sooner."""
HEAD_START = 0.1
DROP = 1.0
"""Each parameter's drop, in standard errors of the pairs so far."""
MAX_DROP = 0.65
"""All parameters' together, in standard deviations of one pair: beyond it, play breaks down."""
MAX_STRETCH, MAX_SPAN = 3.0, 0.35
"""In widths, and in ranges: a probe cut short by the bounds would understate the drop."""
MAX_CHANGE = 0.35
"""Of a width's logarithm, in one iteration."""
FORGETTING = 4.0
OWN_RATE = 1.0


@dataclass(frozen=True)
class Probes:
    """Offsets from θ, in widths. Whole probes come first, then split ones.

    A whole probe plays θ against a perturbation of every parameter, and shows the total drop. A
    split one perturbs each parameter on one side only, and shows which drop more than others.
    """

    plus: Matrix
    minus: Matrix
    sides: Matrix
    """For each split probe and parameter: 1 if the second side is the perturbed one, else −1."""

    @property
    def whole(self) -> int:
        """How many are whole."""
        return len(self.plus) - len(self.sides)


def draw(rng: np.random.Generator, used: int, rows: int, budget: int, axes: int) -> Probes:
    """Return the probes that are due among the next rows."""

    def due(share: float) -> int:
        return int(share * (used + rows)) - int(share * used)

    whole = due(FIRST_WHOLE_SHARE if used < FIRST_PART * budget else WHOLE_SHARE)
    sides = signs(rng, min(due(SPLIT_SHARE), rows - whole), axes)
    second = np.vstack([np.ones((whole, axes)), sides]) > 0
    offsets = signs(rng, len(second), axes)
    return Probes(offsets * ~second, offsets * second, sides)


def target(noise: float, budget: int, elapsed: float, axes: int) -> float:
    """Return the total drop to aim for."""
    return noise * min(DROP * axes / math.sqrt(budget * (elapsed + HEAD_START)), MAX_DROP)


def stretch(noise: float, drop: float, width: float) -> float:
    """Return how many widths a probe may span. Drops grow as its square, and so stand out."""
    return max(min(math.sqrt(MAX_DROP * noise / drop), MAX_SPAN / width, MAX_STRETCH), 1.0)


def common_change(
    probes: Probes, drops: Vector, target: float, noise: float, evidence: float, share: float
) -> tuple[float, float, float]:
    """Return the change to every width's logarithm, the evidence so far, and the drop seen.

    It is a Kalman filter on the ratio of drop to target, whose square root is the widths' error.
    """
    if not probes.whole:
        return 0.0, evidence, target
    drop = float(drops[: probes.whole].mean())
    new = probes.whole * (target / noise) ** 2
    evidence = evidence * math.exp(-FORGETTING * share) + new
    change = (1 - drop / target) / 2 * new / (evidence + 1)
    if abs(change) > MAX_CHANGE:  # A surprise: the past says less than was thought.
        return math.copysign(MAX_CHANGE, change), evidence / 2, drop
    return change, evidence, drop


def own_changes(probes: Probes, probed: Vector, noise: float, budget: int) -> Vector:
    """Return the changes that narrow the parameters that drop most, and widen the others."""
    drops = probed[probes.whole :] @ probes.sides / (noise * math.sqrt(budget))
    changes: Vector = np.clip(OWN_RATE * (drops.mean() - drops), -MAX_CHANGE, MAX_CHANGE)
    return changes
