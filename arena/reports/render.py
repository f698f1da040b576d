"""Rendering a report as text or HTML. Whatever a bot or another client wrote stays plain text."""

import html
import io
import textwrap
from collections.abc import Sequence

from arena.reports.blocks import Grid, Paragraph, Report
from protocol.errors import printable

UNWRAPPED = 200
"""The width for a file or pipe. Hardly a row wraps at it, and sentences are left whole."""
MAX_CELL, MAX_LINE = 500, 1000


def as_text(report: Report, width: int = UNWRAPPED) -> str:
    """Return a report as lines of at most a width, broken between words."""
    return "\n\n".join(
        _grid_text(block, width) if isinstance(block, Grid) else _paragraph_text(block, width)
        for block in report
        if block
    )


def as_html(report: Report) -> str:
    """Return a report as a fragment, which takes the style of the notebook that shows it."""
    return "\n".join(
        _grid_html(block) if isinstance(block, Grid) else _paragraph_html(block)
        for block in report
        if block
    )


def _paragraph_text(paragraph: Paragraph, width: int) -> str:
    lines = [printable(line, MAX_LINE) for line in paragraph]
    if width < UNWRAPPED:
        wrapper = textwrap.TextWrapper(width, break_long_words=False, break_on_hyphens=False)
        lines = [wrapper.fill(line) for line in lines]
    return "\n".join(lines)


def _grid_text(grid: Grid, width: int) -> str:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header, side in zip(grid.headers, grid.sides):
        table.add_column(Text(header), justify=side, no_wrap=side == "right", overflow="fold")
    for row in grid.rows:
        table.add_row(*(Text(printable(cell, MAX_CELL)) for cell in row))
    text = io.StringIO()
    Console(file=text, width=width, color_system=None, force_jupyter=False).print(table)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def _paragraph_html(paragraph: Paragraph) -> str:
    return f"<p>{'<br>'.join(html.escape(printable(line, MAX_LINE)) for line in paragraph)}</p>"


def _grid_html(grid: Grid) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        inside = "".join(
            f'<{tag} style="text-align: {side}">{html.escape(printable(cell, MAX_CELL))}</{tag}>'
            for cell, side in zip(cells, grid.sides)
        )
        return f"<tr>{inside}</tr>"

    body = "".join(row("td", cells) for cells in grid.rows)
    return f"<table><thead>{row('th', grid.headers)}</thead><tbody>{body}</tbody></table>"
