"""Simulated bots whose true strength is known, for judging optimisers.

A landscape gives the Elo that a point of the unit box loses against the best one. Each seed draws
another optimum, start and set of sensitivities.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tuner.methods.base import Matrix, Method, Vector

Loss = Callable[[Matrix], Vector]
REACH = 0.22
"""The furthest that a start lies from its optimum, as a share of the range."""
PAIR_NOISE = 246.0
"""The standard deviation of a pair of won or lost games between equals, in Elo."""
LIGHT_NOISE = 0.035
"""A tenth of that, in points a game."""


@dataclass(frozen=True)
class Landscape:
    """A start, and the Elo lost at each row of a matrix."""

    start: Vector
    loss: Loss

    def compare(self, plus: Matrix, minus: Matrix, heavy: bool, rng: np.random.Generator) -> Vector:
        """Return plus's score over an even one, per game, in a pair of games against minus."""
        edge = np.tanh((self.loss(minus) - self.loss(plus)) * np.log(10) / 800) / 2
        if heavy:
            return np.asarray(rng.binomial(2, 0.5 + edge) / 2 - 0.5)
        return rng.normal(edge, LIGHT_NOISE, len(edge))

    def run(self, method: Method, heavy: bool, rng: np.random.Generator) -> float:
        """Spend an optimiser's budget, and return the Elo that its answer still loses."""
        while method.left:
            method.tell(self.compare(*method.ask(rng), heavy, rng))
        return float(self.loss(method.best[None])[0])


def _place(rng: np.random.Generator, shape: Loss, size: int, elo: float, reach: float) -> Landscape:
    """Put the optimum anywhere but at the very edge, and the start so many Elo below it."""
    optimum = rng.uniform(0.1, 0.9, size)
    offset = rng.choice([-reach, reach], size) * rng.uniform(0.25, 1.0, size)
    offset = np.where(np.abs(optimum + offset - 0.5) > 0.5, -offset, offset)
    scale = elo / shape(offset[None])[0]
    return Landscape(optimum + offset, lambda points: scale * shape(points - optimum))


def _weights(rng: np.random.Generator, size: int) -> Vector:
    return rng.lognormal(0.0, 0.7, size)


def quadratic(
    rng: np.random.Generator, size: int = 12, elo: float = 60.0, reach: float = REACH
) -> Landscape:
    """Independent parameters of unequal weight."""
    weights = _weights(rng, size)
    return _place(rng, lambda x: x**2 @ weights, size, elo, reach)


def lopsided(rng: np.random.Generator) -> Landscape:
    """Six parameters cost five times as much on one side; six meet an exponential wall."""
    weights, side = _weights(rng, 12), rng.choice([-1.0, 1.0], 12)

    def shape(x: Matrix) -> Vector:
        kinked, walled = np.hsplit(x * side, 2)
        kink = kinked**2 * np.where(kinked > 0, 5**0.5, 5**-0.5)
        wall = (np.expm1(10 * walled) - 10 * walled) / 50
        return np.asarray(np.hstack([kink, wall]) @ weights)

    return _place(rng, shape, 12, 60.0, REACH)


def correlated(rng: np.random.Generator) -> Landscape:
    """A randomly rotated bowl, a hundred times as steep one way as another."""
    rotation = np.linalg.qr(rng.normal(size=(12, 12))).Q
    weights = np.geomspace(1.0, 100.0, 12)
    return _place(rng, lambda x: (x @ rotation) ** 2 @ weights, 12, 60.0, REACH)


def mostly_flat(rng: np.random.Generator) -> Landscape:
    """Only eight of 40 parameters do anything."""
    weights = _weights(rng, 8)
    return _place(rng, lambda x: x[:, :8] ** 2 @ weights, 40, 60.0, REACH)


def large(rng: np.random.Generator) -> Landscape:
    """140 parameters, 200 Elo from their best."""
    return quadratic(rng, 140, 200.0)


def loose_ranges(rng: np.random.Generator) -> Landscape:
    """Lopsided, with ranges declared up to ten times too wide, each by its own factor."""
    inner, zoom = lopsided(rng), np.exp(rng.uniform(0.0, np.log(10.0), 12))
    start = rng.uniform(0.4, 0.6, 12)
    return Landscape(
        start, lambda points: inner.loss(np.clip(inner.start + (points - start) * zoom, -0.5, 1.5))
    )


def nearly_tuned(rng: np.random.Generator) -> Landscape:
    """300 parameters, only 20 Elo from their best: it is easy to do harm."""
    return quadratic(rng, 300, 20.0, REACH / 2)


def masking(rng: np.random.Generator) -> Landscape:
    """At a price, one parameter masks the errors of 18 others, as mia's contrast does its traits'.

    Wide perturbations are such errors, so they lead a tuner to pay that price for nothing.
    """
    optimum = 0.5 + rng.normal(0.0, 0.08, 18)

    def loss(points: Matrix) -> Vector:
        errors, mask = ((points[:, 1:] - optimum) ** 2).mean(axis=1), 0.01 + points[:, 0]
        return np.asarray(220 * (1 - mask / np.sqrt(mask**2 + 6 * errors) + (mask - 0.5) ** 2))

    return Landscape(np.full(19, 0.5), loss)


def ratios(rng: np.random.Generator) -> Landscape:
    """Twenty weights, for which half the best value is about as bad as twice it."""
    weights, optimum = _weights(rng, 20), rng.uniform(0.25, 0.65, 20)
    start = np.clip(optimum * rng.lognormal(0.0, 0.35, 20), 0.05, 0.95)

    def shape(points: Matrix) -> Vector:
        return np.asarray(np.log((points + 0.15) / (optimum + 0.15)) ** 2 @ weights)

    scale = 40.0 / shape(start[None])[0]
    return Landscape(start, lambda points: scale * shape(points))


def levelling_off(rng: np.random.Generator) -> Landscape:
    """Sixteen parameters, none of which can do more than so much harm."""
    weights = _weights(rng, 16)
    return _place(rng, lambda x: (x**2 / (x**2 + 0.3**2)) @ weights, 16, 80.0, REACH)


def beyond_bounds(rng: np.random.Generator) -> Landscape:
    """Ten parameters start in the middle, and the best value of some is a bound."""
    weights, peak = _weights(rng, 10), rng.uniform(-0.25, 1.25, 10)
    start, least = np.full(10, 0.5), (np.clip(peak, 0.0, 1.0) - peak) ** 2 @ weights
    scale = 100.0 / ((start - peak) ** 2 @ weights - least)
    return Landscape(start, lambda points: scale * ((points - peak) ** 2 @ weights - least))


def table(rng: np.random.Generator) -> Landscape:
    """A table of 48 numbers, in which the steps between neighbours matter most."""
    return _place(rng, lambda x: (np.diff(x) ** 2).sum(1) + (x**2).sum(1) / 4, 48, 50.0, REACH)


def few(rng: np.random.Generator) -> Landscape:
    """Three parameters, each twice as costly on one side."""
    weights, side = _weights(rng, 3), rng.choice([-1.0, 1.0], 3)
    return _place(rng, lambda x: (x**2 * (1 + (x * side > 0))) @ weights, 3, 25.0, REACH)


def mature(rng: np.random.Generator) -> Landscape:
    """Sixty mildly lopsided parameters of very unequal weight, only 15 Elo from their best."""
    weights, bend = _weights(rng, 60) ** 2, rng.choice([-2.0, 2.0], 60)
    return _place(rng, lambda x: (np.expm1(bend * x) - bend * x) @ weights, 60, 15.0, REACH / 2)


LANDSCAPES: dict[str, Callable[[np.random.Generator], Landscape]] = {
    "quadratic": quadratic,
    "lopsided": lopsided,
    "correlated": correlated,
    "mostly flat": mostly_flat,
    "140 parameters": large,
    "loose ranges": loose_ranges,
    "nearly tuned": nearly_tuned,
    "masking": masking,
    "ratios": ratios,
    "levelling off": levelling_off,
    "beyond bounds": beyond_bounds,
    "table": table,
    "few": few,
    "mature": mature,
}
"""To design on. Those that judge the result are in ``benchmarks/studies/tuning/final.py``."""
