"""A table that is given its whole content each time, and changes only what differs."""

from collections.abc import Sequence
from typing import NamedTuple

from rich.text import Text
from textual.binding import Binding
from textual.coordinate import Coordinate
from textual.widgets import DataTable

from protocol.errors import printable

CHOOSE = Binding.Group("Move", compact=True)
MIN_SPARE = 8


class Column(NamedTuple):
    """It is as wide as its widest cell, so that no value is cut."""

    heading: Text
    cells: Sequence[Text]
    least: int = 0

    @property
    def width(self) -> int:
        return max(self.least, self.heading.cell_len, *(cell.cell_len for cell in self.cells))


class LiveTable(DataTable[Text]):
    """Cells are ``Text``, since the table would read markup in a string."""

    BINDINGS = [
        Binding("up", "cursor_up", "Up", group=CHOOSE),
        Binding("down", "cursor_down", "Down", group=CHOOSE),
    ]

    def __init__(self, *, id: str, by_cell: bool = False) -> None:
        super().__init__(
            id=id,
            cursor_type="cell" if by_cell else "row",
            cursor_foreground_priority="renderable",
            fixed_columns=int(by_cell),
            cell_padding=int(not by_cell),
        )
        self._headings: list[tuple[Text, int]] = []
        self._shown: dict[str, Sequence[Text]] = {}

    @property
    def chosen(self) -> str | None:
        """Return the key of the row under the cursor."""
        keys = list(self._shown)
        return keys[self.cursor_row] if 0 <= self.cursor_row < len(keys) else None

    def spare(self, columns: Sequence[Column]) -> int:
        """Return the width that is left for one more column beside these and a scroll bar."""
        return max(MIN_SPARE, self.size.width - sum(each.width + 2 for each in columns) - 3)

    def show(self, keys: Sequence[object], columns: Sequence[Column]) -> None:
        """Show columns that have a cell for each key."""
        headings = [(column.heading, column.width) for column in columns]
        rows = dict(zip(map(str, keys), zip(*(column.cells for column in columns))))
        if headings == self._headings and list(rows) == list(self._shown):
            for y, (key, cells) in enumerate(rows.items()):
                for x, (old, new) in enumerate(zip(self._shown[key], cells)):
                    if (old, old.style) != (new, new.style):
                        self.update_cell_at(Coordinate(y, x), new)
        else:
            # The cursor stays with its row, except that at the top it goes to a new one.
            chosen = self.chosen if self.cursor_row or next(iter(rows), "") in self._shown else None
            column, offset = self.cursor_column, self.scroll_offset
            self.clear(columns=True)
            for heading, width in headings:
                self.add_column(heading, width=width)
            for key, cells in rows.items():
                self.add_row(*cells, key=key)
            self.scroll_to(*offset, animate=False, immediate=True)
            row = list(rows).index(chosen) if chosen and chosen in rows else 0
            self.move_cursor(row=row, column=column)
        self._headings, self._shown = headings, {**rows}


def right(text: str, style: str = "") -> Text:
    """Return a cell that is set right."""
    return Text(printable(text), style, justify="right")
