"""The published optimisers. Equations are those of Kocsis and Szepesvári (2006)."""

from typing import Annotated

import numpy as np
from msgspec import Meta

from arena.rprop import irprop
from protocol.errors import ArenaError
from tuner.methods.base import (
    Batch,
    Matrix,
    Method,
    NonNegative,
    Positive,
    Problem,
    Vector,
    signs,
)

Exponent = Annotated[float, Meta(ge=0, le=2)]


class Differences(Method):
    """Two-sided differences along random directions (Eq. 5), or along the axes (Eq. 4)."""

    simultaneous = True

    def __init__(self, problem: Problem, batch: int | None, *, iterations: int) -> None:
        super().__init__(problem)
        batch = batch or min(max(problem.budget // iterations, 1), problem.max_batch)
        axes = len(self.theta)
        if not self.simultaneous and problem.budget < axes:
            raise ArenaError(
                f"the budget is too small: finite differences need a pair for each of the {axes} "
                f"parameters, and it pays for {problem.budget}."
            )
        self.batch = batch if self.simultaneous else max(batch // axes, 1) * axes

    def ask(self, rng: np.random.Generator) -> tuple[Matrix, Matrix]:
        rows, axes = min(self.batch, self.left), len(self.theta)
        if self.simultaneous:
            self.directions = signs(rng, rows, axes)
        else:
            self.directions = np.equal.outer(np.arange(rows) % axes, np.arange(axes)) * 1.0
        return self.around(self.width * self.directions, -self.width * self.directions)

    def gradient(self, differences: Vector) -> Vector:
        """Return the mean of the estimates. For Δ = ±1, dividing by Δ is multiplying by it."""
        counts = np.maximum(np.abs(self.directions).sum(axis=0), 1.0)
        estimate: Vector = differences @ self.directions / (2 * self.width * counts)
        return estimate

    def _at_least_noticed(self, width: Vector | float) -> Vector:
        return np.maximum(np.full_like(self.theta, width), self.problem.min_width)


class Spsa(Differences):
    """SPSA with Spall's gains, a / (A + k)^α and c / k^γ, and optional momentum."""

    memory = ("a", "velocity")
    FIRST_MOVE = 0.03

    def __init__(
        self,
        problem: Problem,
        /,
        *,
        a: Positive | None = None,
        c: Positive = 0.1,
        alpha: Exponent = 0.602,
        gamma: Exponent = 0.101,
        stability: NonNegative = 0.1,
        momentum: Annotated[float, Meta(ge=0, lt=1)] = 0.0,
        batch: Batch | None = None,
    ) -> None:
        super().__init__(problem, batch, iterations=200)
        self.a, self.c, self.alpha, self.gamma, self.momentum = a or 0.0, c, alpha, gamma, momentum
        self.offset = stability * problem.budget / self.batch
        self.velocity = np.zeros_like(self.theta)
        self.width = self._at_least_noticed(c)

    def update(self, differences: Vector) -> None:
        k = self.iteration + 1
        gradient = self.gradient(differences)
        decay = (self.offset + k) ** -self.alpha
        if not self.a and gradient.any():  # Spall's advice: choose a by the first move's size.
            self.a = self.FIRST_MOVE / (decay * float(np.abs(gradient).mean()))
        self.velocity = self.momentum * self.velocity + self.a * decay * gradient
        self.theta = self.theta + self.velocity
        self.step = np.abs(self.velocity)
        self.width = self._at_least_noticed(self.c / (k + 1) ** self.gamma)


class Fdsa(Spsa):
    """Finite differences, one parameter at a time, with Spall's gains."""

    simultaneous = False


class PaperRspsa(Differences):
    """RSPSA as published: iRprop⁻ on SPSA's estimate. Defaults are from Table 1, row EF."""

    memory = ("previous",)

    def __init__(
        self,
        problem: Problem,
        /,
        *,
        grow: Annotated[float, Meta(ge=1, le=10)] = 1.2,
        shrink: Annotated[float, Meta(gt=0, le=1)] = 0.8,
        step: Positive = 0.05,
        min_step: Positive = 1e-3,
        max_step: Positive = 1.0,
        coupling: bool = True,
        rho: Positive = 10 / 7,
        c: Positive = 0.1,
        batch: Batch | None = None,
    ) -> None:
        super().__init__(problem, batch, iterations=50)
        if not min_step <= step <= max_step:
            raise ArenaError(
                f"step={step:g} must lie between min_step={min_step:g} and max_step={max_step:g}."
            )
        self.grow, self.shrink, self.min_step, self.max_step = grow, shrink, min_step, max_step
        self.coupling, self.rho, self.c = coupling, rho, c
        self.step = np.full_like(self.theta, step)
        self.previous = np.zeros_like(self.theta)
        self._couple()

    def update(self, differences: Vector) -> None:
        """Take one step of iRprop⁻ (Eq. 9–11)."""
        self.previous, self.step = irprop(
            self.gradient(differences),
            self.previous,
            self.step,
            grow=self.grow,
            shrink=self.shrink,
            min_size=self.min_step,
            max_size=self.max_step,
        )
        self.theta = self.theta + self.step * self.previous
        self._couple()

    def _couple(self) -> None:
        self.width = self._at_least_noticed(self.rho * self.step if self.coupling else self.c)


class Rfdsa(PaperRspsa):
    """iRprop⁻ on finite differences."""

    simultaneous = False


class Fishtest(Method):
    """The SPSA schedule of fishtest and OpenBench, pair by pair. A batch's pairs share one θ."""

    ALPHA, GAMMA, STABILITY = 0.602, 0.101, 0.1
    C_END, R_END = 0.05, 0.002

    def __init__(
        self,
        problem: Problem,
        /,
        *,
        c_end: Positive | None = None,
        r_end: Positive | None = None,
        batch: Batch | None = None,
    ) -> None:
        super().__init__(problem)
        self.batch = batch or self.even_batch(500)
        widths = np.maximum(self._gain(c_end, problem.c_end, self.C_END), problem.min_width)
        rates = self._gain(r_end, problem.r_end, self.R_END)
        self.offset = self.STABILITY * problem.budget
        self.c = widths * problem.budget**self.GAMMA
        self.a = rates * widths**2 * (self.offset + problem.budget) ** self.ALPHA
        self.width = self.c

    def ask(self, rng: np.random.Generator) -> tuple[Matrix, Matrix]:
        self.k = self.used + 1.0 + np.arange(min(self.batch, self.left))
        self.flips = signs(rng, len(self.k), len(self.theta))
        offsets = self.flips * np.outer(self.k**-self.GAMMA, self.c)
        return self.around(offsets, -offsets)

    def update(self, differences: Vector) -> None:
        """θ += R_k c_k (wins − losses) Δ, where R_k c_k = a / ((A + k)^α c_k)."""
        wins_less_losses = 4 * differences  # Two wins are half a point a game better than even.
        decay = self.k**self.GAMMA / (self.offset + self.k) ** self.ALPHA
        move = self.a / self.c * ((decay * wins_less_losses) @ self.flips)
        self.theta = self.theta + move
        self.step = np.abs(move)
        self.width = self.c / self.k[-1] ** self.GAMMA

    def _gain(self, setting: float | None, each: Vector | None, usual: float) -> Vector:
        if setting is not None or each is None:
            return np.full_like(self.theta, setting or usual)
        return np.where(np.isnan(each), usual, each)
