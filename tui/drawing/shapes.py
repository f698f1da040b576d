"""A canvas whose picture is wanted as shapes, for a page."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby

from arena.reports.page.drawing import Box, Shape, Words
from tui.drawing.canvas import Canvas
from tui.drawing.palette import Palette


class ShapeCanvas(Canvas):
    """It keeps the shapes that a painter offers, and drops the cells that stood for them."""

    def __init__(self, width: int, height: int, palette: Palette) -> None:
        super().__init__(width, height, palette)
        self._offered: list[Shape] = []

    @contextmanager
    def standing_for(self, *shapes: Shape) -> Iterator[None]:
        cells = self._chars, self._looks
        self._chars, self._looks = [row[:] for row in cells[0]], [row[:] for row in cells[1]]
        try:
            yield
        finally:
            self._chars, self._looks = cells
            self._offered += shapes

    def shapes(self) -> list[Shape]:
        shapes = self._offered[:]
        for y in range(self.height):
            shapes += [*self._grounds(y), *self._words(y)]
        return shapes

    def _grounds(self, y: int) -> Iterator[Box]:
        for colour, run in groupby(range(self.width), key=lambda x: self._looks[y][x][1]):
            if colour != self.palette.page:
                columns = list(run)
                yield Box(columns[0], y, len(columns), 1, colour)

    def _words(self, y: int) -> Iterator[Words]:
        chars, looks = self._chars[y], self._looks[y]

        def ink(x: int) -> tuple[str, bool] | None:
            return None if chars[x] == " " else (looks[x][0], looks[x][2])

        for look, run in groupby(range(self.width), key=ink):
            if look:
                columns = list(run)
                yield Words(columns[0], y, len(columns), "".join(chars[x] for x in columns), *look)
