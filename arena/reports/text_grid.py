"""Fitting a table to a terminal, without breaking a word or clipping a figure."""

import io
from dataclasses import dataclass
from typing import Literal

from arena.reports.document import Grid
from protocol.errors import printable

MAX_CELL = 500
GAP, TIGHT_GAP = 2, 1


@dataclass
class Column:
    cells: list[str]
    """The header comes first."""
    side: Literal["left", "right"]
    width: int
    least: int
    """Its longest word. A cell that is set right is a figure, and stays on one line."""


def grid_text(grid: Grid, width: int) -> str:
    """Return a table, in several panels if its columns cannot stand side by side."""
    columns = _columns(grid)
    labels = grid.sides.index("left") + 1 if "left" in grid.sides else 1
    panels = [columns[: labels + 1]]
    for column in columns[labels + 1 :]:
        if sum(each.least + TIGHT_GAP for each in panels[-1]) + column.least > width:
            panels.append(columns[:labels])
        panels[-1].append(column)
    return "\n\n".join(_panel_text(panel, width) for panel in panels if panel)


def natural_width(grid: Grid, gap: int = GAP) -> int:
    """Return how wide a table is if nothing is wrapped."""
    return sum(column.width + gap for column in _columns(grid)) - gap


def _columns(grid: Grid) -> list[Column]:
    from rich.cells import cell_len

    columns = []
    for side, *texts in zip(grid.sides, grid.headers, *grid.rows):
        cells = [printable(text, MAX_CELL) for text in texts]
        whole = cells if side == "right" else " ".join(cells).split()
        longest, least = (max(map(cell_len, each), default=0) for each in (cells, whole))
        columns.append(Column(cells, side, longest, least))
    return columns


def _panel_text(columns: list[Column], width: int) -> str:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    widths, gaps = [column.width for column in columns], len(columns) - 1
    gap = GAP if sum(widths) + GAP * gaps <= width else TIGHT_GAP
    for _ in range(sum(widths) + gap * gaps - width):
        # Only in a terminal narrower than a single word does a column go below its least.
        widths[max(range(gaps + 1), key=lambda c: (widths[c] > columns[c].least, widths[c]))] -= 1
    padding = (0, 0, 0, gap - 1)  # The box has a space of its own between columns.
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=padding)
    for column, size in zip(columns, widths):
        table.add_column(Text(column.cells[0]), justify=column.side, width=size, overflow="fold")
    for row in list(zip(*(column.cells for column in columns)))[1:]:
        table.add_row(*map(Text, row))
    text = io.StringIO()
    Console(file=text, width=width, color_system=None, force_jupyter=False).print(table)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())
