"""A grid of coloured cells that games are drawn on."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import lru_cache
from itertools import groupby

from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual.geometry import Region
from textual.strip import Strip

from arena.reports.names import short_names
from arena.reports.page.drawing import Shape
from protocol.errors import printable
from tui.drawing.palette import Palette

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
        self._targets: list[tuple[Region, str]] = []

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

    def rule(self, x: int, y: int, colour: str) -> None:
        """Draw a dotted line through the blank cells from a column to the right edge."""
        for column in range(x, self.width):
            if self._chars[y][column] == " ":
                self.put(column, y, "┄", colour)

    def paste(self, x: int, y: int, other: "Canvas") -> None:
        """Copy in another canvas, which must fit across."""
        for row in range(min(other.height, self.height - y)):
            self._chars[y + row][x : x + other.width] = other._chars[row]
            self._looks[y + row][x : x + other.width] = other._looks[row]
        self._targets += [(area.translate((x, y)), name) for area, name in other._targets]

    def standing_for(self, *shapes: Shape) -> AbstractContextManager[None]:
        """Say that the cells drawn in a block stand for shapes, which a page shows instead."""
        return nullcontext()

    def target(self, x: int, y: int, width: int, height: int, name: str) -> None:
        """Name an area that can be clicked."""
        self._targets.append((Region(x, y, width, height), name))

    def target_at(self, x: int, y: int) -> str | None:
        return next((name for area, name in self._targets if area.contains(x, y)), None)

    def strip(self, y: int) -> Strip:
        cells = groupby(zip(self._looks[y], self._chars[y]), key=lambda cell: cell[0])
        return Strip(
            [Segment("".join(char for _, char in run), _style(look)) for look, run in cells],
            self.width,
        )

    def __str__(self) -> str:
        return "\n".join("".join(row).rstrip() for row in self._chars)


def clipped(text: str, width: int) -> str:
    """Return printable text of at most so many cells."""
    shown = Text(printable(text, 2000))
    shown.truncate(max(width, 1), overflow="ellipsis")
    return shown.plain


def distinct(names: Sequence[str], width: int) -> list[str]:
    """Return bots' names in at most so many cells each, keeping what tells them apart."""
    short = short_names(names, max(width, MIN_NAME))
    return [clipped(short[name], width) for name in names]


@lru_cache(maxsize=4096)
def _style(look: Look) -> Style:
    return Style(color=look[0], bgcolor=look[1], bold=look[2])
