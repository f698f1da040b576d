"""Fitting a table to a terminal, without breaking a word or clipping a figure."""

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
    columns = []
    for side, *texts in zip(grid.sides, grid.headers, *grid.rows):
        cells = [printable(text, MAX_CELL) for text in texts]
        whole = cells if side == "right" else " ".join(cells).split()
        longest, least = (max(map(_text_width, each), default=0) for each in (cells, whole))
        columns.append(Column(cells, side, longest, least))
    return columns


def _panel_text(columns: list[Column], width: int) -> str:
    widths, gaps = [column.width for column in columns], len(columns) - 1
    gap = GAP if sum(widths) + GAP * gaps <= width else TIGHT_GAP
    for _ in range(sum(widths) + gap * gaps - width):
        # Only in a terminal narrower than a single word does a column go below its least.
        widths[max(range(gaps + 1), key=lambda c: (widths[c] > columns[c].least, widths[c]))] -= 1
    lines: list[str] = []
    for row in zip(*(column.cells for column in columns)):
        cells = list(map(_cell_lines, row, widths, (column.side for column in columns)))
        height = max(map(len, cells))
        for cell, size in zip(cells, widths):
            at = len(cell) if lines else 0  # Headers stand on the rule.
            cell[at:at] = [" " * size] * (height - len(cell))
        rule = [] if lines else ["─" * (sum(widths) + gap * gaps)]
        lines += [(" " * gap).join(parts).rstrip() for parts in zip(*cells)] + rule
    return "\n".join(lines)


def _text_width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def _cell_lines(text: str, width: int, side: str) -> list[str]:
    lines = [text]
    if _text_width(text) > width:
        from rich.console import Console  # It is slow to import, and most tables fit.
        from rich.text import Text

        lines = [line.plain.rstrip() for line in Text(text).wrap(Console(), max(width, 1))]
    padded = ((line, " " * (width - _text_width(line))) for line in lines)
    return [line + spaces if side == "left" else spaces + line for line, spaces in padded]
