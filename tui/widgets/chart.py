"""A report's curves in braille dots, on the axes that a page gives them."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from arena.reports.document import Curve
from arena.reports.drawing.canvas import Canvas
from arena.reports.drawing.geometry import Axis, Plot
from arena.reports.drawing.palette import blend
from arena.reports.words import short
from tui.widgets.picture import Picture

BAND_TINT, FAINT = 0.2, 0.55
BRAILLE = 0x2800
DOTS = ((0x01, 0x02, 0x04, 0x40), (0x08, 0x10, 0x20, 0x80))
"""The bit of each dot of a braille cell, by its column and row."""


class Chart(Picture):
    """``heights`` fixes the upright axis, and ``label`` words its ticks."""

    def __init__(
        self, *, id: str, heights: Axis | None = None, label: Callable[[float], str] = short
    ) -> None:
        super().__init__(id=id)
        self.curves: Sequence[Curve] = ()
        self._levels: Sequence[float] = ()
        self._heights, self._label = heights, label

    def show(self, curves: Sequence[Curve], levels: Sequence[float] = ()) -> None:
        curves = [curve for curve in curves if len(curve.xs) > 1]
        if (curves, levels) != (self.curves, self._levels):
            self.curves, self._levels = curves, levels
            self.redraw()

    def draw(self, canvas: Canvas) -> None:
        palette, rows = canvas.palette, canvas.height - 1
        if not self.curves or canvas.width < 16 or rows < 2:
            canvas.centre(canvas.height // 2, ("Nothing to plot.", palette.muted))
            return
        plot = Plot(self.curves, self._levels)
        plot.y = self._heights or plot.y
        marks = plot.y.ticks(max(3, rows // 3), self._label)
        left = 1 + max((len(text) for _, text in marks), default=0)
        for place, text in marks:
            canvas.put(left - 1 - len(text), _cell(place, rows), text, palette.muted)
        area = Canvas(canvas.width - left, rows, palette)
        for place, text in plot.x.ticks(max(2, area.width // 8), short):
            x = min(left + _cell(place, area.width), canvas.width - (len(text) + 1) // 2)
            canvas.centre(rows, (text, palette.muted), x=x)
        for curve in self.curves:
            _shade(area, plot, curve)
        for level in self._levels:
            area.put(0, _cell(plot.y.place(level), rows), "┄" * area.width, palette.line)
        for curve in self.curves:
            _trace(area, plot, curve)
        canvas.paste(left, 0, area)


def _cell(place: float, cells: int) -> int:
    return min(int(place * cells / 100), cells - 1)


def _across(
    plot: Plot, xs: Sequence[float], ys: Sequence[float], columns: int
) -> Iterator[tuple[int, float]]:
    """Yield each column that a line crosses, and the share of the height that is above it."""
    for column in range(columns):
        x = plot.x.high * (column + 0.5) / columns
        if 0 < (after := bisect(xs, x)) < len(xs):
            share = (x - xs[after - 1]) / (xs[after] - xs[after - 1])
            yield column, plot.y.place(ys[after - 1] + share * (ys[after] - ys[after - 1])) / 100


def _trace(area: Canvas, plot: Plot, curve: Curve) -> None:
    cells: defaultdict[tuple[int, int], int] = defaultdict(int)
    before = None
    for x, share in _across(plot, curve.xs, curve.ys, 2 * area.width):
        now = round(share * (4 * area.height - 1))
        top, bottom = sorted((now, now if before is None else before))
        for y in range(top, bottom + 1):
            cells[x // 2, y // 4] |= DOTS[x % 2][y % 4]
        before = now
    colour = blend(area.palette.nth(curve.colour), area.palette.page, FAINT * curve.is_faint)
    for (x, y), dots in cells.items():
        area.put(x, y, chr(BRAILLE + dots), colour)


def _shade(area: Canvas, plot: Plot, curve: Curve) -> None:
    tint = blend(area.palette.page, area.palette.nth(curve.colour), BAND_TINT)
    xs, *edges = curve.edges()
    lower, upper = (_across(plot, xs, ys, area.width) for ys in edges)
    for (x, bottom), (_, top) in zip(lower, upper):
        for y in range(area.height):
            above, below = (top < (y + half) / area.height < bottom for half in (0.25, 0.75))
            if above and below:
                area.fill(x, y, 1, 1, tint)
            elif above or below:
                area.put(x, y, "▀" if above else "▄", tint)
