"""Line charts. plotext draws the lines and ticks, and a confidence band is shaded beneath them."""

import math
from bisect import bisect
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rich.text import Text
from textual.color import Color
from textual_plotext import Plot

from tui.drawing.canvas import Canvas
from tui.drawing.palette import blend
from tui.drawing.words import short
from tui.widgets.picture import Picture

SETTLING, SETTLING_POINTS = 0.08, 20
"""In this first share of a running mean of so many points, wild values may leave the chart."""
WIDEST_BAND = 2.5
"""Nor is room made for a band that is more than so many times its final width."""
BAND_TINT = 0.2


@dataclass(frozen=True)
class Series:
    xs: Sequence[float]
    """Rising."""
    ys: Sequence[float]
    colour: int
    """An index into the palette's series."""
    margins: Sequence[float] = ()
    faint: bool = False


class Chart(Picture):
    """``limits`` fix the y axis, and ``label`` words its ticks. A ``level`` is ruled across."""

    def __init__(
        self,
        *,
        id: str,
        limits: tuple[float, float] | None = None,
        label: Callable[[float], str] = short,
    ) -> None:
        super().__init__(id=id)
        self.lines: Sequence[Series] = ()
        self._level: float | None = None
        self._limits, self._label = limits, label

    def show(self, lines: Sequence[Series], level: float | None = None) -> None:
        lines = [line for line in lines if len(line.xs) > 1]
        if (lines, level) != (self.lines, self._level):
            self.lines, self._level = lines, level
            self.redraw()

    def draw(self, canvas: Canvas) -> None:
        if not self.lines or canvas.width < 16 or canvas.height < 3:
            canvas.centre(canvas.height // 2, ("Nothing to plot.", canvas.palette.muted))
            return
        right = max(1, *(line.xs[-1] for line in self.lines))
        low, high = self._limits or self._range(right)
        rows = canvas.height - 1
        marks = ticks(low, high, max(3, rows // 3))
        labels = [self._label(mark) + " " for mark in marks]
        left = max(map(len, labels), default=0)

        def height_of(y: float) -> float:
            """In rows from the top. plotext puts the limits at the outermost braille dots."""
            return (0.5 + (4 * rows - 1) * (high - y) / (high - low)) / 4

        for mark, label in zip(marks, labels):
            canvas.put(left - len(label), int(height_of(mark)), label, canvas.palette.muted)
        for line in self.lines:
            if line.margins:
                _shade(canvas, line, left, right, height_of)
        if self._level is not None and low <= self._level <= high:
            canvas.rule(left, int(height_of(self._level)), canvas.palette.line)
        self._plot(canvas, left, right, low, high)

    def _range(self, right: float) -> tuple[float, float]:
        """Return limits for the y axis that hold the lines, and the level if that is near."""
        values = []
        banded = any(line.margins for line in self.lines)
        for line in self.lines:
            settled = SETTLING * right if banded and len(line.xs) >= SETTLING_POINTS else 0.0
            widest = WIDEST_BAND * line.margins[-1] if line.margins else 0.0
            for x, y, margin in zip(line.xs, line.ys, line.margins or [0.0] * len(line.xs)):
                if x >= settled:
                    values += [y - min(margin, widest), y + min(margin, widest)]
        low, high = min(values, default=0.0), max(values, default=0.0)
        if self._level is not None and low - (high - low) < self._level < high + (high - low):
            low, high = min(low, self._level), max(high, self._level)
        pad = max(0.04 * (high - low), 1e-9 * abs(high)) if high > low else max(abs(high), 1) / 2
        return low - pad, high + pad

    def _plot(self, canvas: Canvas, left: int, right: float, low: float, high: float) -> None:
        plot, palette = Plot(), canvas.palette
        plot.plot_size(canvas.width - left, canvas.height)
        plot.theme("clear")
        plot.frame(False)
        plot.ticks_color(Color.parse(palette.muted).rgb)
        plot.xlim(0, right)
        plot.ylim(low, high)
        plot.yticks([])
        marks = [x for x in ticks(0, right, max(2, (canvas.width - left) // 8)) if x == int(x)]
        plot.xticks(marks, [short(mark) for mark in marks])
        for line in self.lines:
            colour = blend(palette.nth(line.colour), palette.page, 0.55 * line.faint)
            inside = [(x, y) for x, y in zip(line.xs, line.ys) if low <= y <= high]
            if inside:
                xs, ys = map(list, zip(*inside))
                plot.plot(xs, ys, marker="braille", color=Color.parse(colour).rgb)
        for y, row in enumerate(Text.from_ansi(plot.build()).split("\n")):
            for start, end, style in row.spans:
                ink = getattr(style, "color", None)
                for x in range(start, end):
                    if ink and row.plain[x] not in " \u2800":
                        canvas.put(left + x, y, row.plain[x], ink.get_truecolor().hex)


def ticks(low: float, high: float, most: int) -> list[float]:
    """Return round numbers between two limits.

    >>> ticks(-0.1, 1.2, 4)
    [0.0, 0.5, 1.0]
    """
    unit = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(unit * k for k in (1, 2, 2.5, 5, 10, 20) if (high - low) / (unit * k) <= most)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _shade(
    canvas: Canvas, line: Series, left: int, right: float, height_of: Callable[[float], float]
) -> None:
    palette = canvas.palette
    tint = blend(palette.page, palette.nth(line.colour), BAND_TINT)
    for column in range(canvas.width - left):
        x = right * (column + 0.5) / (canvas.width - left)
        if not 0 < (after := bisect(line.xs, x)) < len(line.xs):
            continue
        share = (x - line.xs[after - 1]) / (line.xs[after] - line.xs[after - 1])
        y, margin = (
            v[after - 1] + share * (v[after] - v[after - 1]) for v in (line.ys, line.margins)
        )
        top, bottom = height_of(y + margin), height_of(y - margin)
        for row in range(canvas.height - 1):
            upper, lower = top < row + 0.25 < bottom, top < row + 0.75 < bottom
            if upper and lower:
                canvas.fill(left + column, row, 1, 1, tint)
            elif upper or lower:
                canvas.put(left + column, row, "▀" if upper else "▄", tint)
