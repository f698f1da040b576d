"""What every optimiser is given, and what it must do."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Matrix = NDArray[np.float64]
Positive = Annotated[float, Meta(gt=0, le=1e9)]
NonNegative = Annotated[float, Meta(ge=0, le=1e9)]
Batch = Annotated[int, Meta(ge=1, le=1_000_000)]


@dataclass(frozen=True)
class Problem:
    """A function to maximise over the unit box, known only by noisy comparisons of two points."""

    start: Vector
    budget: int
    """How many pairs of points may be compared."""
    min_width: Vector | float = 0.0
    """The least perturbation that each coordinate notices: half a unit, for an integer."""
    max_width: Vector | float = 1.0
    """The most that is sensible, where something is known of a coordinate's scale."""
    min_batch: int = 8
    """Fewer pairs at a time would leave the evaluator idle."""
    max_batch: int = 10_000
    c_end: Vector | None = None
    r_end: Vector | None = None
    """fishtest's gains for each coordinate; NaN where the user gave none."""

    def part(self, chosen: NDArray[np.bool_]) -> "Problem":
        """Return the problem of some of the coordinates."""
        each: dict[str, Any] = {k: v[chosen] for k, v in vars(self).items() if np.ndim(v)}
        return replace(self, **each)


class Method(ABC):
    """An optimiser. Its keyword arguments are its settings; lengths are shares of the range."""

    memory: tuple[str, ...] = ()
    """The attributes that change as it runs, besides those of this class."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.theta = problem.start.copy()
        self.used = 0
        self.iteration = 0
        self.width = np.zeros_like(self.theta)
        """Each coordinate's perturbation."""
        self.step = np.zeros_like(self.theta)
        """Each coordinate's step size."""

    @property
    def best(self) -> Vector:
        """The point to recommend if the run ended now."""
        return self.theta

    @property
    def left(self) -> int:
        """How many pairs remain."""
        return self.problem.budget - self.used

    @abstractmethod
    def ask(self, rng: np.random.Generator) -> tuple[Matrix, Matrix]:
        """Return the two sides of the next pairs, a row each. Asking changes no stored state."""

    @abstractmethod
    def update(self, differences: Vector) -> None:
        """Learn from the pairs last asked for."""

    def tell(self, differences: Vector) -> None:
        """Take each pair's first score less its second."""
        self.update(differences)
        self.theta = np.clip(self.theta, 0.0, 1.0)
        self.used += len(differences)
        self.iteration += 1

    def state(self) -> dict[str, Any]:
        """Return all that has been learnt, as JSON."""
        names = ("theta", "used", "iteration", "width", "step", *self.memory)
        return {name: np.asarray(getattr(self, name)).tolist() for name in names}

    def restore(self, state: dict[str, Any]) -> None:
        """Go on from a saved state."""
        for name, value in state.items():
            setattr(self, name, np.array(value, float) if isinstance(value, list) else value)

    def even_batch(self, iterations: int) -> int:
        """Return the batch that spends the budget in so many iterations, within the limits."""
        problem = self.problem
        return min(max(problem.budget // iterations, problem.min_batch), problem.max_batch)

    def around(self, plus: Matrix, minus: Matrix) -> tuple[Matrix, Matrix]:
        """Return the points at two sets of offsets from θ, kept inside the box."""
        return np.clip(self.theta + plus, 0.0, 1.0), np.clip(self.theta + minus, 0.0, 1.0)


def signs(rng: np.random.Generator, rows: int, columns: int) -> Matrix:
    """Return independent, fair draws of ±1."""
    return rng.integers(0, 2, (rows, columns), dtype=np.bool_) * 2.0 - 1.0


def balanced_signs(rng: np.random.Generator, rows: int, columns: int) -> Matrix:
    """Return fair draws of ±1 whose columns are orthogonal, or as nearly as the rows allow.

    They are shuffled rows and columns of Sylvester's Hadamard matrix, each column flipped at
    random.
    """
    order = 1 << (columns - 1).bit_length()
    row_numbers = rng.permutation(-(-rows // order) * order)[:rows, None]
    odd = np.bitwise_count(row_numbers & rng.permutation(order)[:columns]) & 1
    return np.asarray((1.0 - 2.0 * odd) * signs(rng, 1, columns))
