"""Rendering a report as text or HTML. Whatever a bot or another client wrote stays plain text."""

import html
import re
import textwrap
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace

from arena.reports.document import Crosstable, Grid, Paragraph, Report
from arena.reports.names import short_names
from arena.reports.text_grid import MAX_CELL, TIGHT_GAP, grid_text, natural_width
from protocol.errors import printable
from protocol.records import Json

UNWRAPPED = 200
"""The width for a file or pipe. Hardly a row wraps at it, and sentences are left whole."""
REPR_WIDTH = 100
MAX_LINE = 1000
MAX_ROWS, MAX_NOTES = 100, 40
MAX_CROSSTABLE = 24
"""Bots. A larger table cannot be read on a screen."""
MIN_NAME = 14
COMMAND = re.compile(r"`arena [^`]{1,70}`")
GLUE = "\N{NO-BREAK SPACE}"


class Reportable:
    """A result, which a command prints and a notebook displays."""

    __slots__ = ()

    @abstractmethod
    def report(self) -> Report:
        """Return its words and tables, to be rendered in any form."""

    @abstractmethod
    def as_json(self) -> Json:
        """Return what the command prints with ``--json``."""

    def __repr__(self) -> str:
        return as_text(self.report(), REPR_WIDTH)

    def _repr_html_(self) -> str:
        return as_html(self.report())


def as_text(report: Report, width: int = UNWRAPPED) -> str:
    """Return a report as lines of at most a width, broken between words."""
    return "\n\n".join(
        grid_text(block, width) if isinstance(block, Grid) else _paragraph_text(block, width)
        for block in _blocks(_fitted(report, width))
        if block
    )


def as_html(report: Report) -> str:
    """Return a report as a fragment, which takes the style of the notebook that shows it."""
    return "\n".join(
        _grid_html(block) if isinstance(block, Grid) else _paragraph_html(block)
        for block in _blocks(report.shortened())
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


def _fitted(report: Report, width: int) -> Report:
    """Return a report with short names, and shorter than usual if its tables need the room."""
    usual = report.shortened()
    excess = max((natural_width(grid, TIGHT_GAP) for grid in usual.tables), default=0) - width
    longest = max(map(len, short_names(report.names).values()), default=0)
    return usual if excess <= 0 else report.shortened(max(MIN_NAME, longest - excess))


def _blocks(report: Report) -> Iterator[Paragraph | Grid]:
    """Yield a report's parts in order. Of a run's long lists, only what fits a few screens."""
    yield [report.heading] if report.heading else []
    export, notes = f"`arena export {report.run} --format", report.notes[:]
    for grid in report.tables:
        if report.run and (more := len(grid.rows) - MAX_ROWS) > 0:
            yield replace(grid, rows=grid.rows[:MAX_ROWS])
            yield [f"And {more:,} more. {export} html` has them all."]
        else:
            yield grid
    if report.crosstable and len(report.crosstable.names) > MAX_CROSSTABLE:
        yield [f"The crosstable is too large to show. {export} csv` has it."]
    elif report.crosstable:
        yield _cross_grid(report.crosstable)
    yield from report.rounds
    if report.run and (more := len(notes) - MAX_NOTES) > 0:
        # What holds for the whole run comes last.
        notes[MAX_NOTES // 2 : -MAX_NOTES // 2] = [f"({more:,} more notes are in --json.)"]
    warnings = [f"Warning: {each}" for each in report.warnings]
    yield list(filter(None, [*report.figures, report.verdict, *warnings, *notes]))


def _cross_grid(table: Crosstable) -> Grid:
    numbers = [str(number) for number in range(1, len(table.names) + 1)]
    rows = [
        [number, name, *(cell.text if cell else "·" for cell in cells)]
        for number, name, cells in zip(numbers, table.names, table.cells)
    ]
    return Grid(["", "against", *numbers], rows, "rl" + "r" * len(numbers))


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
