"""The ask/tell interface: any optimiser, on any declared parameters, with no I/O."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import cast

import numpy as np

from arena.options import construct, split_options
from protocol.errors import ArenaError, suggest
from protocol.params import Param, Params, defaults
from tuner.keywords import OPTIMIZER
from tuner.methods.base import Method, Problem
from tuner.methods.choices import WithChoices
from tuner.methods.classic import Fdsa, Fishtest, PaperRspsa, Rfdsa, Spsa
from tuner.methods.rspsa import Rspsa
from tuner.space import Space, axes_of

METHODS: dict[str, type[Method]] = {
    "rspsa-fit": Rspsa,
    "rspsa": Rspsa,
    "rspsa-paper": PaperRspsa,
    "rfdsa": Rfdsa,
    "spsa": Spsa,
    "fdsa": Fdsa,
    "fishtest": Fishtest,
}
LEAST_PAIRS = 20
LARGEST = 1e100
"""Of a difference, so that sums of squares stay finite."""
MAX_BATCH = 10_000
NUMBERS_A_BATCH = 400_000
"""Holds the frame that schedules an iteration to a few megabytes."""


def make_method(text: str, problem: Problem, options: Sequence[int] = ()) -> Method:
    """Build an optimiser from ``NAME[:key=value,...]``. ``options`` counts those of each choice."""
    name, settings = split_options(text)
    name = name.lower()
    if name not in METHODS:
        raise ArenaError(f"there is no optimizer {name!r}. {suggest(name, METHODS)}")

    def make(numbers: Problem) -> Method:
        return construct(cast(type[Method], partial(METHODS[name], numbers)), name, settings)

    return WithChoices(problem, list(options), make) if any(options) else make(problem)


class Search:
    """An optimiser at work on a space. Each iteration's randomness follows from the seed alone."""

    def __init__(self, space: Space, optimizer: str, pairs: int, seed: int, min_batch: int) -> None:
        numbers = sum(np.size(space.base[name]) for name in space.columns)
        max_batch = min(MAX_BATCH, max(NUMBERS_A_BATCH // numbers, 1))
        options = [len(axis.choices or ()) for axis in space.axes]
        self.space, self.seed = space, seed
        self.method = make_method(optimizer, space.problem(pairs, min_batch, max_batch), options)

    def ask(self) -> list[tuple[Params, Params]]:
        """Return the tuned parameters for both sides of the next iteration's pairs."""
        rng = np.random.default_rng([self.seed, self.method.iteration])
        plus, minus = self.method.ask(rng)
        dither = rng.random(plus.shape)  # Shared, so that sides a unit apart never round alike.
        self.played = self.space.playable(np.array([plus, minus]), dither)
        """The points in the parameters' own units, as the bot gets them."""
        first, second = map(self.space.named, self.played)
        return list(zip(first, second))


class Tuner:
    """Maximises any noisy function of declared parameters, by comparing pairs of settings.

    >>> tuner = Tuner({"x": Param(0.0, low=-5, high=5)}, pairs=500)
    >>> f = lambda params: -((params["x"] - 2) ** 2)
    >>> while pairs := tuner.ask():
    ...     tuner.tell([f(plus) - f(minus) for plus, minus in pairs])
    >>> round(tuner.best["x"], 1)
    2.0
    """

    def __init__(
        self, params: Mapping[str, Param], *, pairs: int, optimizer: str = OPTIMIZER, seed: int = 0
    ) -> None:
        axes = [a for name, each in params.items() if not each.frozen for a in axes_of(name, each)]
        if not axes:
            raise ArenaError("there is nothing to tune: no parameter is free to move.")
        if pairs < LEAST_PAIRS:
            raise ArenaError(
                f"a budget of {pairs} pairs is too small. Allow at least {LEAST_PAIRS}."
            )
        space = Space(axes, defaults(params))
        self._search = Search(space, optimizer, int(pairs), seed % 2**128, min_batch=8)
        self._asked = 0

    @property
    def best(self) -> Params:
        """The values to use if tuning ended now."""
        return self._search.space.params(self._search.method.best)

    def ask(self) -> list[tuple[Params, Params]]:
        """Return the next pairs to compare: the same until ``tell``, and none at the end."""
        base = self._search.space.base
        pairs = self._search.ask() if self._search.method.left else []
        self._asked = len(pairs)
        return [(base | plus, base | minus) for plus, minus in pairs]

    def tell(self, differences: Sequence[float]) -> None:
        """Take, for each pair asked, the first setting's score less the second's."""
        told = np.asarray(differences, float)
        if not self._asked:
            raise ArenaError("no pairs are waiting for results. Call ask before each tell.")
        if told.shape != (self._asked,):
            raise ArenaError(f"tell needs {self._asked} differences, one a pair, not {told.size}.")
        if not (usable := np.abs(told) < LARGEST).all():
            at = int(np.argmin(usable))
            raise ArenaError(f"difference {at} is {told[at]}, not a number within ±{LARGEST:g}.")
        self._search.method.tell(told)
        self._asked = 0
