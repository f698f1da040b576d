"""Switches and choices, tuned on the same pairs as the numbers, beside any optimiser.

Options have no order, so slopes mean nothing. Each option has a worth instead, found by regression
on the pairs' differences. Each side of a pair takes the options that a draw from the regression's
posterior favours (Thompson, 1933), so poor options soon drop out.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tuner.methods.base import Matrix, Method, Problem, Vector

ITERATIONS = 60
USUAL_WORTH = 0.3
"""Before any games, in units of one pair's noise."""
CURIOSITY = 2.0
"""Draws are this much wider than the posterior: the aim is the best answer, not the best games."""
LEAD = 1.0
"""An option replaces the start's if it leads by so many standard errors."""


class NoNumbers(Method):
    """Only counts out the batches, where there are choices alone."""

    def ask(self, rng: np.random.Generator) -> tuple[Matrix, Matrix]:
        nothing = np.zeros((min(self.even_batch(ITERATIONS), self.left), 0))
        return nothing, nothing

    def update(self, differences: Vector) -> None:
        pass


class WithChoices(Method):
    """A choice's coordinate is its option's index, as a share of the last index."""

    memory = ("meetings", "margins", "power", "chosen")

    def __init__(
        self, problem: Problem, options: list[int], make: Callable[[Problem], Method]
    ) -> None:
        """``options`` has a count for each coordinate: 0 for a number, which ``make`` will tune."""
        super().__init__(problem)
        self.is_number = np.equal(options, 0)
        self.numbers = (make if self.is_number.any() else NoNumbers)(problem.part(self.is_number))
        counts = np.compress(~self.is_number, options)
        self.firsts, self.last = np.cumsum(counts) - counts, counts - 1
        """Where each choice's options begin among all the options, and its last index."""
        self.starts = np.rint(problem.start[~self.is_number] * self.last).astype(int)
        self.chosen = problem.start[~self.is_number]
        self.meetings, self.margins = np.zeros((counts.sum(), counts.sum())), np.zeros(counts.sum())
        """The regression's normal equations."""
        self.power = 0.0
        """The mean square of a difference."""

    @property
    def best(self) -> Vector:
        return self._joined(self.numbers.best, self.chosen)

    def state(self) -> dict[str, Any]:
        return super().state() | {"numbers": self.numbers.state()}

    def restore(self, state: dict[str, Any]) -> None:
        own = dict(state)
        self.numbers.restore(own.pop("numbers", {}))
        super().restore(own)

    def ask(self, rng: np.random.Generator) -> tuple[Matrix, Matrix]:
        plus, minus = self.numbers.ask(rng)
        worth, covariance = self._posterior()
        errors = rng.standard_normal((2, len(plus), len(worth))) @ np.linalg.cholesky(covariance).T
        first, second = self._favourites(worth + CURIOSITY * errors)
        self.held = np.zeros((len(plus), len(worth)))
        """For each pair and option: 1 if only the first side has it, and −1 if only the second."""
        rows = np.arange(len(plus))[:, None]
        self.held[rows, self.firsts + first] += 1
        self.held[rows, self.firsts + second] -= 1
        return self._joined(plus, first / self.last), self._joined(minus, second / self.last)

    def update(self, differences: Vector) -> None:
        expected = self.held @ self._posterior()[0] * math.sqrt(self.power)
        self.numbers.tell(differences - expected)
        kept = self.used / (self.used + len(differences))
        self.power += (1 - kept) * (float(np.mean(differences**2)) - self.power)
        # Early pairs fade, since an option's worth may change as the numbers move.
        self.meetings = math.sqrt(kept) * self.meetings + self.held.T @ self.held
        self.margins = math.sqrt(kept) * self.margins + differences @ self.held
        self.chosen = self._leaders() / self.last
        differing = np.add.reduceat(np.abs(self.held).mean(axis=0), self.firsts) / 2
        self.theta = self._joined(self.numbers.theta, self.chosen)
        self.width = self._joined(self.numbers.width, differing)
        self.step = self._joined(self.numbers.step, np.zeros_like(differing))

    def _posterior(self) -> tuple[Vector, Matrix]:
        """Return each option's worth, and their covariance, in units of one pair's noise."""
        covariance = np.linalg.inv(self.meetings + np.eye(len(self.margins)) / USUAL_WORTH**2)
        worth = covariance @ self.margins / (math.sqrt(self.power) or 1.0)
        return worth, covariance.astype(float)

    def _leaders(self) -> Vector:
        worth, covariance = self._posterior()
        leaders = self._favourites(worth)
        new, old = self.firsts + leaders, self.firsts + self.starts
        variance = covariance[new, new] + covariance[old, old] - 2 * covariance[new, old]
        ahead: NDArray[np.bool_] = worth[new] - worth[old] > LEAD * np.sqrt(variance)
        return np.asarray(np.where(ahead, leaders, self.starts))

    def _favourites(self, worth: Matrix) -> Any:
        """Return the index of each choice's best option, along the last axis."""
        each = np.split(worth, self.firsts[1:], axis=-1)
        return np.stack([part.argmax(axis=-1) for part in each], axis=-1)

    def _joined(self, numbers: Matrix, choices: Matrix) -> Matrix:
        points = np.empty((*numbers.shape[:-1], len(self.is_number)))
        points[..., self.is_number], points[..., ~self.is_number] = numbers, choices
        return points
