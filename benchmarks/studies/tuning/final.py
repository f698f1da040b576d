"""The landscapes and seeds that judge the tuner. They were fixed before it was designed.

Design on those of ``tests/tuner/landscapes.py``, with other seeds. A change to the tuner that
these have guided needs new ones to judge it.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from tests.tuner.landscapes import Landscape, Loss
from tuner.methods.base import Matrix, Vector

FIRST_SEED, FIRST_CHOOSING_SEED = 32_000_000, 33_000_000
"""For the runs that count, and for those that choose the hand-set SPSA's setting."""
BUDGETS = (4_000, 25_000)
"""In pairs of won or lost games."""


def _placed(
    rng: np.random.Generator, shape: Loss, offset: Vector, elo: float, at_best: bool = False
) -> Landscape:
    """Scale a shape to lose so many Elo at an offset from its optimum, and start there."""
    optimum = rng.uniform(0.15, 0.85, len(offset))
    offset = np.where(np.abs(optimum + offset - 0.5) > 0.48, -offset, offset).clip(-0.45, 0.45)
    scale = elo / shape(offset[None])[0]
    start = optimum if at_best else optimum + offset
    return Landscape(start, lambda points: scale * shape(points - optimum))


def _bent(weights: Vector, bend: Vector) -> Loss:
    """Return parabolas whose curvature grows by a factor e over 1 / bend."""
    return lambda x: np.asarray((np.expm1(bend * x) - bend * x) @ (weights / bend**2))


def smooth(rng: np.random.Generator, at_best: bool = False) -> Landscape:
    """Eight parameters whose parabolas straighten out far from the peak."""
    weights, offset = rng.gamma(2.0, size=8), rng.normal(0, 0.15, 8)
    return _placed(rng, lambda x: (np.sqrt(1 + 9 * x**2) - 1) @ weights, offset, 45, at_best)


def lopsided(rng: np.random.Generator, at_best: bool = False) -> Landscape:
    """Sixteen parameters, each with a steep wall on one side and a gentle slope on the other."""
    bend = rng.choice([-1, 1], 16) * rng.uniform(5, 11, 16)
    shape = _bent(rng.gamma(2.0, size=16), bend)
    return _placed(rng, shape, rng.uniform(-0.22, 0.22, 16), 70, at_best)


def far(rng: np.random.Generator) -> Landscape:
    """Ninety parameters that start a quarter of their range from their best."""
    weights = rng.gamma(1.5, size=90)
    return _placed(rng, lambda x: x**2 @ weights, rng.uniform(-0.42, 0.42, 90), 280)


def coupled(rng: np.random.Generator) -> Landscape:
    """Twenty parameters, of which four combinations matter most."""
    mix = rng.normal(size=(20, 4)) / 2

    def shape(x: Matrix) -> Vector:
        return np.asarray((x**2).sum(axis=1) + ((x @ mix) ** 2).sum(axis=1))

    return _placed(rng, shape, rng.normal(0, 0.13, 20), 55)


def chances(rng: np.random.Generator) -> Landscape:
    """Twelve probabilities, many of them best near 0 or 1, that lose by cross-entropy."""
    weights, best = rng.gamma(2.0, size=12), 0.1 + 0.8 * rng.beta(0.6, 0.6, 12)
    start = rng.uniform(0.25, 0.75, 12)

    def shape(points: Matrix) -> Vector:
        p = 0.1 + 0.8 * points
        each = best * np.log(best / p) + (1 - best) * np.log((1 - best) / (1 - p))
        return np.asarray(each @ weights)

    scale = 90 / shape(start[None])[0]
    return Landscape(start, lambda points: scale * shape(points))


def uneven(rng: np.random.Generator) -> Landscape:
    """Ten mildly lopsided parameters, with ranges up to six times too wide."""
    zoom = np.exp(rng.uniform(0, np.log(6), 10))
    inner = _bent(rng.gamma(3.0, size=10), rng.normal(0, 2, 10))
    offset = rng.normal(0, 0.15, 10) / zoom
    return _placed(rng, lambda x: inner((x * zoom).clip(-1, 1)), offset, 50)


def hills(rng: np.random.Generator) -> Landscape:
    """Five parameters with bell-shaped peaks, each wider on one side."""
    weights, left, right = rng.gamma(3.0, size=5), *rng.uniform(0.2, 0.4, (2, 5))

    def shape(x: Matrix) -> Vector:
        return np.asarray(-np.expm1(-((x / np.where(x < 0, left, right)) ** 2) / 2) @ weights)

    return _placed(rng, shape, rng.uniform(-0.3, 0.3, 5), 40)


def mature(rng: np.random.Generator, at_best: bool = False) -> Landscape:
    """Sixty slightly lopsided parameters, 15 Elo from their best."""
    shape = _bent(rng.gamma(1.0, size=60), rng.normal(0, 1.5, 60))
    return _placed(rng, shape, rng.normal(0, 0.07, 60), 15, at_best)


def hundreds(rng: np.random.Generator, at_best: bool = False) -> Landscape:
    """240 parameters, of which many hardly matter, 12 Elo from their best."""
    weights = rng.gamma(0.6, size=240)
    return _placed(rng, lambda x: x**2 @ weights, rng.laplace(0, 0.045, 240), 12, at_best)


def patched(rng: np.random.Generator, at_best: bool = False) -> Landscape:
    """Thirty parameters near their best, but for three that a change has left behind."""
    shape = _bent(rng.gamma(2.0, size=30), rng.normal(0, 1.0, 30))
    offset = np.append(rng.choice([-0.2, 0.2], 3), rng.normal(0, 0.025, 27))
    return _placed(rng, shape, offset, 12, at_best)


Family = dict[str, Callable[[np.random.Generator], Landscape]]
UNTUNED: Family = {f.__name__: f for f in (smooth, lopsided, far, coupled, chances, uneven, hills)}
NEARLY_TUNED: Family = {f.__name__: f for f in (mature, hundreds, patched)}
AT_BEST: Family = {
    f"{f.__name__}, at its best": partial(f, at_best=True)
    for f in (smooth, lopsided, mature, hundreds, patched)
}
