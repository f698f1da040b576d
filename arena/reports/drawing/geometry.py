"""Placing figures on axes. Places are percentages, so that a picture fits any width."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from arena.reports.document import Curve, Grid
from arena.reports.drawing.shapes import Box, Frame, Shape, Symbol

PADDING = 0.06
EARLY = 0.2
"""A curve swings widely in this first share of a run, which is left to go off the chart."""


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    is_upright: bool = False

    @classmethod
    def around(cls, values: Iterable[float], *, is_upright: bool = False) -> "Axis":
        finite = [value for value in values if math.isfinite(value)] or [0.0]
        room = (max(finite) - min(finite)) * PADDING or max(abs(finite[0]), 1.0)
        return cls(min(finite) - room, max(finite) + room, is_upright)

    def place(self, value: float) -> float:
        share = min(max((value - self.low) / (self.high - self.low), -10), 10)
        return round(100 * (1 - share if self.is_upright else share), 2)

    def ticks(
        self, most: int = 6, label: Callable[[float], str] = "{:z,.10g}".format
    ) -> list[tuple[float, str]]:
        """Return the places and labels of a few round values.

        >>> [label for _, label in Axis(-0.05, 0.33).ticks()]
        ['0', '0.1', '0.2', '0.3']
        """
        least = (self.high - self.low) / most
        if not 0 < least < math.inf:
            return []
        power = 10.0 ** math.floor(math.log10(least))
        step = next(power * each for each in (1, 2, 5, 10) if power * each >= least)
        counts = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        return [(self.place(count * step), label(count * step)) for count in counts]


def bar_axis(grid: Grid) -> Axis:
    bars = filter(None, grid.bars)
    ends = [end for bar in bars for end in (bar.value, *(bar.interval or ()))]
    return Axis.around([grid.even, *ends])


class Plot:
    """A chart's axes, and its curves as the points of SVG's lines and polygons."""

    def __init__(self, curves: Sequence[Curve], levels: Sequence[float]) -> None:
        last = max((x for curve in curves for x in curve.xs), default=0) or 1
        heights = list(levels)
        for curve in curves:
            start = EARLY * last if curve.band else 0
            heights += [y for x, y in zip(curve.xs, curve.ys) if x >= start]
            heights += [
                y for x, ends in zip(curve.xs, curve.band) if x >= start for y in ends or ()
            ]
        self.x, self.y = Axis(0, last), Axis.around(heights, is_upright=True)

    def line(self, curve: Curve) -> str:
        return self._points(zip(curve.xs, curve.ys))

    def band(self, curve: Curve) -> str:
        xs, lows, highs = curve.edges()
        return self._points([*zip(xs, lows), *reversed([*zip(xs, highs)])])

    def _points(self, points: Iterable[tuple[float, float]]) -> str:
        return " ".join(f"{self.x.place(x):g},{self.y.place(y):g}" for x, y in points)


def shapes_with_steps(frames: Sequence[Frame]) -> list[tuple[Shape, list[list[int]]]]:
    """Return each shape of a game once, from the bottom up, with the spans of steps that show it.

    Most of a picture stays from one move to the next, so this keeps a page small.
    """
    spans: defaultdict[Shape, list[list[int]]] = defaultdict(list)
    for step, frame in enumerate(frames):
        for shape in frame.shapes:
            if spans[shape] and spans[shape][-1][1] >= step - 1:
                spans[shape][-1][1] = step
            else:
                spans[shape].append([step, step])
    return sorted(spans.items(), key=lambda item: _layer(item[0]))


def _layer(shape: Shape) -> tuple[int, float]:
    if not isinstance(shape, Box):
        return 3 if isinstance(shape, Symbol) else 4, 0
    return 0 if shape.is_ground else 2 if shape.radius else 1, -shape.width * shape.height
