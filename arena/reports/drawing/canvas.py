"""A grid of coloured cells that games are drawn on."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import lru_cache
from itertools import groupby, product

from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style
from rich.text import Text

from arena.reports.drawing.palette import Palette
from arena.reports.drawing.shapes import Box, Shape, Words
from arena.reports.names import short_names
from protocol.errors import printable

Look = tuple[str, str, bool]
"""A cell's colour, background and boldness."""
Span = tuple[str, str] | tuple[str, str, str]
"""Text, its colour, and perhaps a background."""
MIN_NAME = 4


class Canvas:
    """Whatever falls outside it is dropped, and all text is made printable on its way in."""

    def __init__(self, width: int, height: int, palette: Palette) -> None:
        self.width, self.height, self.palette = width, height, palette
        self._chars = [[" "] * width for _ in range(height)]
        self._looks: list[list[Look]] = [
            [(palette.text, palette.page, False)] * width for _ in range(height)
        ]
        self._targets: dict[tuple[int, int], str] = {}

    def put(
        self, x: int, y: int, text: str, colour: str = "", on: str = "", *, bold: bool = False
    ) -> int:
        """Write text, by default over the background there. Return the column after it."""
        if not 0 <= y < self.height:
            return x
        chars, looks = self._chars[y], self._looks[y]
        for char in printable(text, 2000):
            size = cell_len(char)
            if size and x >= 0 and x + size <= self.width:
                # A wide character's second cell is empty. Half of one cannot stay.
                if not chars[x]:
                    chars[x - 1] = " "
                if x + size < self.width and not chars[x + size]:
                    chars[x + size] = " "
                chars[x : x + size] = [char, ""][:size]
                looks[x : x + size] = [
                    (colour or self.palette.text, on or looks[x][1], bold)
                ] * size
            x += size
        return x

    def write(self, x: int, y: int, *spans: Span, bold: bool = False) -> int:
        for span in spans:
            x = self.put(x, y, *span, bold=bold)
        return x

    def centre(self, y: int, *spans: Span, x: int | None = None, bold: bool = False) -> None:
        """Write spans about a column, by default the middle one."""
        width = sum(cell_len(printable(span[0], 2000)) for span in spans)
        middle = self.width // 2 if x is None else x
        self.write(max(0, middle - width // 2), y, *spans, bold=bold)

    def fill(self, x: int, y: int, width: int, height: int, on: str) -> None:
        for row in range(y, y + height):
            self.put(x, row, " " * width, on=on)

    def paste(self, x: int, y: int, other: "Canvas") -> None:
        """Copy in another canvas, which must fit across."""
        for row in range(min(other.height, self.height - y)):
            self._chars[y + row][x : x + other.width] = other._chars[row]
            self._looks[y + row][x : x + other.width] = other._looks[row]
        self._targets |= {(x + dx, y + dy): name for (dx, dy), name in other._targets.items()}

    def standing_for(self, *shapes: Shape) -> AbstractContextManager[None]:
        """Say that the cells drawn in a block stand for shapes, which a page shows instead."""
        return nullcontext()

    def target(self, x: int, y: int, width: int, height: int, name: str) -> None:
        """Name an area that can be clicked."""
        self._targets |= dict.fromkeys(product(range(x, x + width), range(y, y + height)), name)

    def target_at(self, x: int, y: int) -> str | None:
        return self._targets.get((x, y))

    def segments(self, y: int) -> list[Segment]:
        cells = groupby(zip(self._looks[y], self._chars[y]), key=lambda cell: cell[0])
        return [Segment("".join(char for _, char in run), _style(look)) for look, run in cells]

    def __str__(self) -> str:
        return "\n".join("".join(row).rstrip() for row in self._chars)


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


def clipped(text: str, width: int) -> str:
    """Return printable text of at most so many cells."""
    shown = Text(printable(text, 2000))
    shown.truncate(max(width, 1), overflow="ellipsis")
    return shown.plain


def distinct(names: Sequence[str], width: int) -> list[str]:
    """Return bots' names in at most so many cells each, keeping what tells them apart."""
    for most in range(max(width, MIN_NAME), MIN_NAME - 1, -1):  # A character may take two cells.
        short = short_names(names, most)
        if all(cell_len(printable(each, 2000)) <= width for each in short.values()):
            break
    return [clipped(short[name], width) for name in names]


@lru_cache(maxsize=4096)
def _style(look: Look) -> Style:
    return Style(color=look[0], bgcolor=look[1], bold=look[2])
