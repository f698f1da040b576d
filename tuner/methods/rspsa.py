"""RSPSA made robust to heavy noise. Stored runs resume with it, so its arithmetic must not change.

As published, noise shrinks the steps, the coupled perturbations shrink with them, and the signal
vanishes. Here the perturbations follow the measured noise instead (``widths.py``), a gradient's
sign is softened by its uncertainty, and the answer is an average of the late iterates.
"""

import math
from typing import Annotated, Any

import msgspec
import numpy as np
from msgspec import Meta

from tuner.methods import widths
from tuner.methods.base import Batch, Matrix, Method, Problem, Vector, signs

FIRST_WIDTH, MAX_WIDTH, MIN_WIDTH = 0.15, 0.35, 1e-4
EDGE_WIDTH = 0.35
"""Near a bound a perturbation narrows so as to stay two-sided, but only to this share."""
FIRST_REACH = 0.03
"""A step size is kept as a reach: how far pure noise would carry it over the whole budget."""
MIN_REACH, MAX_FIRST_REACH, MAX_REACH = 0.02, 1.5, 8.0
"""In widths."""
CERTAIN = 2.0
"""A slope of so many standard errors earns a full step."""
TREND_DECAY = 0.8
"""How much of a slope's past is kept at each iteration."""
OWN_GROWTH, SHARED_GROWTH = 0.2, 0.5
"""How fast a step size follows its own parameter's agreement, and that of all of them."""
COOLING = 0.55
"""Steps fall as this power of the budget spent."""
AVERAGING = 3
"""An iterate's weight in the answer grows as this power of the pairs played before it."""
FEWEST_ITERATIONS, FIRST_ITERATIONS, MOST_ITERATIONS = 60, 150, 500
BATCH_SIGNAL = 0.7
"""A batch is large enough when a slope's signal has this much of its noise's power."""
VARIANCE_WEIGHT, SIGNAL_WEIGHT = 0.3, 0.2
"""The newest iteration's share in these two running means."""
MAX_SURPRISE = 1000
"""No probe counts as more than so many times the noise."""


class Rspsa(Method):
    """RSPSA with batch size and perturbation width set from the measured noise."""

    memory = ("reach", "trend", "variance", "signal", "mean", "batch")

    def __init__(
        self,
        problem: Problem,
        /,
        *,
        width: Annotated[float, Meta(ge=MIN_WIDTH, le=0.5)] | None = None,
        batch: Batch | None = None,
        average: bool = True,
    ) -> None:
        super().__init__(problem)
        self.fixed_batch, self.average = batch, average
        self.min_width = np.maximum(problem.min_width, MIN_WIDTH)
        self.max_width = np.maximum(
            width or np.minimum(problem.max_width, MAX_WIDTH), self.min_width
        )
        self.width = np.clip(np.full_like(self.theta, FIRST_WIDTH), self.min_width, self.max_width)
        least = FIRST_REACH / FIRST_WIDTH * self.width
        self.reach = np.clip(FIRST_REACH, least, MAX_FIRST_REACH * self.width)
        self.trend = np.zeros_like(self.theta)
        self.mean = self.theta.copy()
        self.variance = self.signal = 0.0
        self.gauge = widths.Gauge(problem.budget, len(self.theta))
        self.batch = batch or self.even_batch(FIRST_ITERATIONS)

    @property
    def best(self) -> Vector:
        return self.mean if self.average else self.theta

    def state(self) -> dict[str, Any]:
        return super().state() | {"gauge": msgspec.to_builtins(self.gauge)}

    def restore(self, state: dict[str, Any]) -> None:
        super().restore(state)
        if state:
            self.gauge = msgspec.convert(state["gauge"], widths.Gauge)
            self.gauge.budget = self.problem.budget  # It may have been raised.

    def ask(self, rng: np.random.Generator) -> tuple[Matrix, Matrix]:
        rows = min(self.batch, self.left)
        self.probes = self.gauge.draw(rng, self.used, rows)
        self.directions = signs(rng, rows - len(self.probes.plus), len(self.theta))
        room = np.minimum(self.theta, 1 - self.theta)
        width = np.clip(room, np.maximum(EDGE_WIDTH * self.width, self.min_width), self.width)
        plus = np.vstack([self.directions, self.probes.plus])
        minus = np.vstack([-self.directions, self.probes.minus])
        return self.around(plus * width, minus * width)

    def update(self, differences: Vector) -> None:
        slopes, probed = np.split(differences, [len(self.directions)])
        share = len(differences) / self.problem.budget
        elapsed = self.used / self.problem.budget + share
        if power := float(slopes @ slopes):
            # Each coordinate's slope, in standard errors. No one lucky pair can make it large.
            scores = slopes @ self.directions / math.sqrt(power)
            self._move(np.clip(scores, -CERTAIN, CERTAIN), share, elapsed)
            self._size_batch(scores, len(slopes))
        if len(slopes):
            weight = VARIANCE_WEIGHT if self.variance else 1.0
            self.variance += weight * (power / len(slopes) - self.variance)
        self._size_widths(probed, share, elapsed)
        weight = 1 - (1 - share / elapsed) ** (AVERAGING + 1)
        self.mean = self.mean + weight * (self.theta - self.mean)

    def _move(self, soft_signs: Vector, share: float, elapsed: float) -> None:
        """RPROP: a step grows while the slope agrees with its past, and shrinks when it turns."""
        agreement = soft_signs * np.clip(self.trend, -CERTAIN, CERTAIN)
        shared = np.clip(agreement.sum() / math.sqrt(len(agreement)), -(CERTAIN**2), CERTAIN**2)
        growth = np.exp(math.sqrt(share) * (OWN_GROWTH * agreement + SHARED_GROWTH * shared))
        self.reach = np.clip(self.reach * growth, MIN_REACH * self.width, MAX_REACH * self.width)
        # The weights keep the trend's variance at one under pure noise.
        self.trend = TREND_DECAY * self.trend + math.sqrt(1 - TREND_DECAY**2) * soft_signs
        self.step = self.reach * math.sqrt(share) / (elapsed + widths.HEAD_START) ** COOLING
        self.theta = np.clip(self.theta + self.step * soft_signs, 0.0, 1.0)

    def _size_batch(self, scores: Vector, pairs: int) -> None:
        """Noise gives scores of mean square one; the excess is signal, and grows with pairs."""
        self.signal += SIGNAL_WEIGHT * ((float(np.mean(scores**2)) - 1) / pairs - self.signal)
        wanted = min(BATCH_SIGNAL / max(self.signal, 1e-12), 2 * self.batch)
        least, most = self.even_batch(MOST_ITERATIONS), self.even_batch(FEWEST_ITERATIONS)
        self.batch = self.fixed_batch or int(min(max(wanted, least), most))

    def _size_widths(self, probed: Vector, share: float, elapsed: float) -> None:
        change: Vector | float = widths.MAX_CHANGE  # For as long as no pair has differed.
        if self.variance:
            # After a long run of ties the variance is next to nothing, and no yardstick.
            least = float(np.abs(probed).max(initial=0)) / MAX_SURPRISE
            noise = max(math.sqrt(self.variance), least)
            usual = float(self.width.mean())
            change = self.gauge.update(self.probes, probed, noise, usual, share, elapsed)
        self.width = np.clip(self.width * np.exp(change), self.min_width, self.max_width)
