"""The map between a bot's parameters and the unit box in which optimisers work."""

import math
from collections.abc import Mapping
from itertools import groupby

import numpy as np
from msgspec import Struct

from protocol.params import Param, Params
from tuner.methods.base import Matrix, Problem, Vector

DIGITS = 6
"""Values are rounded to about a millionth of their range, which keeps frames and files short."""
LONG_VECTOR = 32
LEAST_SPREAD = 0.03
"""A long vector may always be perturbed by this share of its range."""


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

    @property
    def label(self) -> str:
        """Its name in tables and files."""
        return self.name if self.index is None else f"{self.name}[{self.index}]"


def axes_of(name: str, param: Param) -> list[Axis]:
    """Return the axes that start at a parameter's default. None if it has no room to move."""
    low, high = param.low, param.high
    if param.integer:
        low, high = math.ceil(low), math.floor(high)
    starts: Mapping[int | None, float] = (
        dict(enumerate(param.default)) if isinstance(param.default, list) else {None: param.default}
    )
    return [
        Axis(name, index, start, low, high, param.integer, param.log)
        for index, start in starts.items()
        if low < high
    ]


class Space:
    """The axes to tune, a parameter's being adjacent, and the values of everything else."""

    def __init__(self, axes: list[Axis], base: Params) -> None:
        self.axes, self.base = axes, base
        self._low = np.array([axis.low for axis in axes], float)
        self._high = np.array([axis.high for axis in axes], float)
        self._log = np.array([axis.log for axis in axes])
        self._integer = np.array([axis.integer for axis in axes])
        self._origin = self._warp(self._low)
        self._span = self._warp(self._high) - self._origin
        finest = np.where(self._log, self._low, self._high - self._low)
        self._scale = 10.0 ** np.clip(DIGITS - np.floor(np.log10(finest)), 0, 300)
        self._starts = np.array([axis.start for axis in axes], float)
        self.start: Vector = (self._warp(self._starts) - self._origin) / self._span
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

    def values(self, points: Matrix, dither: Matrix | float = 0.5) -> list[Params]:
        """Return the tuned parameters at each point.

        An integer is rounded down after the dither is added: uniform dither rounds without bias.
        """
        numbers = self.numbers(points)
        numbers = np.where(
            self._integer, np.minimum(np.floor(numbers + dither), self._high), numbers
        )
        each = [self._parameter(name, numbers) for name in self.columns]
        return [dict(zip(self.columns, row)) for row in zip(*each)]

    def params(self, point: Vector) -> Params:
        """Return every parameter at one point, the frozen ones too."""
        return self.base | self.values(point[None])[0]

    def _parameter(self, name: str, numbers: Matrix) -> list[object]:
        columns = self.columns[name]
        axes = [self.axes[column] for column in columns]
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
