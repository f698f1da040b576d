"""The map between a bot's parameters and the unit box in which optimisers work."""

import math
from itertools import groupby
from typing import Any

import numpy as np
from msgspec import Struct

from protocol.params import Choice, Param, Params
from protocol.tuning import Avoided
from tuner.methods.base import Matrix, Problem, Vector

DIGITS = 6
"""Values are rounded to about a millionth of their range, which keeps frames and files short."""
LONG_VECTOR = 32
LEAST_SPREAD = 0.03
"""A long vector may always be perturbed by this share of its range."""
CLEARANCE = 1e-3
"""A real number keeps this share of its range away from values that are avoided."""


class Axis(Struct, omit_defaults=True):
    """One number to tune: a parameter, or one element of a vector."""

    name: str
    index: int | None
    start: float
    low: float
    high: float
    integer: bool = False
    log: bool = False
    c_end: float | None = None
    r_end: float | None = None
    """fishtest's gains, if a file gave them. The first is in the parameter's own unit."""
    choices: list[Choice] | None = None
    """Those of a switch or a choice, whose number is an index into them."""

    @property
    def label(self) -> str:
        """Its name in tables and files."""
        return self.name if self.index is None else f"{self.name}[{self.index}]"


def axes_of(name: str, param: Param) -> list[Axis]:
    """Return the axes that start at a parameter's default. None if it has no room to move."""
    low, high = param.low, param.high
    if param.integer:
        low, high = math.ceil(low), math.floor(high)
    value: Any = param.default
    if param.choices:
        value = param.choices.index(value)
    starts = enumerate(value) if isinstance(value, list) else [(None, value)]
    return [
        Axis(name, index, start, low, high, param.integer, param.log, choices=param.choices)
        for index, start in starts
        if low < high
    ]


class Space:
    """The axes to tune, a parameter's being adjacent, and the values of everything else."""

    def __init__(self, axes: list[Axis], base: Params) -> None:
        self.axes, self.base = axes, base
        self.spellings: dict[str, str] = {}
        """How a file of the tuned values names each parameter that it holds."""
        self._low = np.array([axis.low for axis in axes], float)
        self._high = np.array([axis.high for axis in axes], float)
        self._log = np.array([axis.log for axis in axes])
        self._integer = np.array([axis.integer for axis in axes])
        self.is_choice = np.array([bool(axis.choices) for axis in axes])
        self.avoided: list[Avoided] = []
        """Values that the bot is never given, since it fails with them."""
        self._origin = self._warp(self._low)
        self._span = self._warp(self._high) - self._origin
        finest = np.where(self._log, self._low, self._high - self._low)
        self._scale = 10.0 ** np.clip(DIGITS - np.floor(np.log10(finest)), 0, 300)
        self._starts = np.array([axis.start for axis in axes], float)
        self.start: Vector = self.shares(self._starts)
        self.columns = {
            name: list(columns)
            for name, columns in groupby(range(len(axes)), lambda column: axes[column].name)
        }
        """For each tuned parameter, its place in a point."""

    def problem(self, budget: int, min_batch: int, max_batch: int) -> Problem:
        """Describe the space to an optimiser."""
        slope = np.where(self._log, self._starts, 1.0) * self._span
        return Problem(
            self.start,
            budget,
            min_width=np.where(self._integer, np.minimum(0.5 / slope, 0.5), 0.0),
            max_width=self._spreads(),
            min_batch=min(min_batch, max_batch),
            max_batch=max_batch,
            c_end=np.array([axis.c_end for axis in self.axes], float) / slope,
            r_end=np.array([axis.r_end for axis in self.axes], float),
        )

    def numbers(self, points: Matrix) -> Matrix:
        """Return points in the parameters' own units, integers not yet rounded."""
        values = self._origin + points * self._span
        values[..., self._log] = np.exp(values[..., self._log])
        values = np.clip(np.rint(values * self._scale) / self._scale, self._low, self._high)
        return np.where(points == self.start, self._starts, values)

    def shares(self, numbers: Matrix) -> Matrix:
        """Return the points of numbers in the parameters' own units."""
        return (self._warp(numbers) - self._origin) / self._span

    def playable(self, points: Matrix, dither: Matrix | float = 0.5) -> Matrix:
        """Return points in the parameters' own units, rounded, and clear of what is avoided.

        An integer is rounded down after the dither is added: uniform dither rounds without bias.
        """
        exact = self.numbers(points)
        whole = np.floor(exact + np.where(self.is_choice, 0.5, dither))
        numbers = np.where(self._integer, np.minimum(whole, self._high), exact)
        for each in self.avoided:
            column = self._column(each)
            inside = (each.low <= numbers[..., column]) & (numbers[..., column] <= each.high)
            exits = np.array(self._exits(each))
            nearest = np.abs(exact[..., column, None] - exits).argmin(axis=-1)
            numbers[..., column] = np.where(inside, exits[nearest], numbers[..., column])
        return numbers

    def named(self, numbers: Matrix) -> list[Params]:
        """Return the tuned parameters for each row of playable numbers."""
        each = [self._parameter(name, numbers) for name in self.columns]
        return [dict(zip(self.columns, row)) for row in zip(*each)]

    def values(self, points: Matrix, dither: Matrix | float = 0.5) -> list[Params]:
        """Return the tuned parameters at each point."""
        return self.named(self.playable(points, dither))

    def params(self, point: Vector) -> Params:
        """Return every parameter at one point, the frozen ones too."""
        return self.base | self.values(point[None])[0]

    def avoid(self, values: Avoided) -> bool:
        """Avoid some values, with any that they adjoin. Refuse if that would leave none."""
        gap = self._clearance(values)
        adjoining = [
            each
            for each in self.avoided
            if each.name == values.name and values.low - gap <= each.high
            if each.low <= values.high + gap
        ]
        ends = [end for each in (values, *adjoining) for end in (each.low, each.high)]
        if not self._exits(joined := Avoided(values.name, min(ends), max(ends))):
            return False
        self.avoided[:] = [*(each for each in self.avoided if each not in adjoining), joined]
        return True

    def _column(self, values: Avoided) -> int:
        return [axis.label for axis in self.axes].index(values.name)

    def _clearance(self, values: Avoided) -> float:
        axis = self.axes[self._column(values)]
        scale = values.low if axis.log else axis.high - axis.low
        return 1 if axis.integer else CLEARANCE * scale

    def _exits(self, values: Avoided) -> list[float]:
        """Return the nearest numbers on either side of some values, if the range has them."""
        axis, gap = self.axes[self._column(values)], self._clearance(values)
        beside = (float(f"{x:.12g}") for x in (values.low - gap, values.high + gap))
        return [x for x in beside if axis.low <= x <= axis.high]

    def _parameter(self, name: str, numbers: Matrix) -> list[object]:
        columns = self.columns[name]
        axes = [self.axes[column] for column in columns]
        if choices := axes[0].choices:
            return [choices[int(index)] for index in numbers[:, columns[0]]]
        if axes[0].index is None:
            block = numbers[:, columns[0]]
        else:
            block = np.tile(np.array(self.base[name], float), (len(numbers), 1))
            block[:, [axis.index or 0 for axis in axes]] = numbers[:, columns]
        whole = all(axis.integer for axis in axes) and not (block % 1).any()
        rows: list[object] = (block.astype(np.int64) if whole else block).tolist()
        return rows

    def _spreads(self) -> Vector:
        """Long vectors are weights: noise far wider than their own spread would drown them."""
        limits = np.ones(len(self.axes))
        for columns in self.columns.values():
            if len(columns) >= LONG_VECTOR and np.ptp(self.start[columns]) > 0:
                limits[columns] = max(float(self.start[columns].std()), LEAST_SPREAD)
        return limits

    def _warp(self, values: Vector) -> Vector:
        return np.where(self._log, np.log(np.where(self._log, values, 1.0)), values)
