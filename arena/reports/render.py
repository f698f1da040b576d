"""Rendering a report as text or HTML. Whatever a bot or another client wrote stays plain text."""

import html
import re
import textwrap
from collections.abc import Sequence

from arena.reports.blocks import Grid, Paragraph, Report
from arena.reports.text_grid import MAX_CELL, grid_text
from protocol.errors import printable

UNWRAPPED = 200
"""The width for a file or pipe. Hardly a row wraps at it, and sentences are left whole."""
MAX_LINE = 1000
COMMAND = re.compile(r"`arena [^`]{1,70}`")
GLUE = "\N{NO-BREAK SPACE}"


def as_text(report: Report, width: int = UNWRAPPED) -> str:
    """Return a report as lines of at most a width, broken between words."""
    return "\n\n".join(
        grid_text(block, width) if isinstance(block, Grid) else _paragraph_text(block, width)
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


def wrapped(text: str, width: int) -> str:
    """Break each line between words, keeping its indent, and any command that it quotes whole."""

    def fill(line: str) -> str:
        indent = line[: min(len(line) - len(line.lstrip()), width // 2)]
        wrapper = textwrap.TextWrapper(
            max(width, 1), subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
        )
        glued = COMMAND.sub(lambda found: found[0].replace(" ", GLUE), line)
        return wrapper.fill(glued).replace(GLUE, " ")

    return text if width >= UNWRAPPED else "\n".join(map(fill, text.split("\n")))


def _paragraph_text(paragraph: Paragraph, width: int) -> str:
    return wrapped("\n".join(printable(line, MAX_LINE) for line in paragraph), width)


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
