"""Reading a table of payoffs as people and spreadsheets save it."""

import csv
import re
import unicodedata
from pathlib import Path
from typing import Any, NamedTuple

from arena.files.reading import read_text, split_cells
from protocol.errors import ArenaError, printable

DELIMITERS = "\t;|,"
NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?|[+-]?\d+/0*[1-9]\d*", re.ASCII)
THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
"""A number such as 1,234, whose mark may as well group thousands."""
FAILED = re.compile(r"[+-]?(nan|inf|infinity)|#(name\?|n/a|div/0!|value!|ref!|num!)")
"""What programs write in place of a number, and must not be taken for a name."""
SKIPPED = re.compile(rf'|(?!{FAILED.pattern})#.*|"?sep=.?"?')
"""A blank line, a comment, or Excel's hint at the delimiter."""
SUMMARIES = {"total", "totals", "sum", "mean", "average"}
MAX_DIGITS = 100
PLAIN_SIGNS = str.maketrans("−–", "--")


class Row(NamedTuple):
    """A line's cells, trimmed and in lower case, without the empty ones at its end."""

    line: int
    cells: list[str]


class RowError(Exception):
    """What is wrong with one row."""

    def __init__(self, row: Row, problem: str) -> None:
        super().__init__(f"line {row.line}: {problem}")


def read_matrix(path: str | Path) -> dict[str, Any]:
    """Return a file's ``payoffs``, and the names of its ``rows`` and ``columns`` if it has any."""
    try:
        delimiter, rows = _split(read_text(path))
        start = next((i for i, row in enumerate(rows) if any(map(_is_payoff, row.cells))), None)
        if start is None:
            raise ArenaError(f"{path} holds no payoffs. Write a row of numbers on each line.")
        headings, body = rows[:start], rows[start:]
        if _is_numbered(body):
            headings, body, named = body[:1], body[1:], True
        else:
            named = not any(_is_payoff(row.cells[0]) for row in body)
        names = [row.cells[0] for row in body]
        for row in body:
            if named and not row.cells[0]:
                raise RowError(
                    row,
                    "this row has no name. If it names the columns, "
                    "use words, or numbers that count up from 1.",
                )
            _refuse_summary(row, row.cells[:1])
        body = [Row(row.line, row.cells[named:]) for row in body]
        table: dict[str, Any] = {"payoffs": _payoffs(body, delimiter)}
        if named:
            table["rows"] = names
        if columns := _columns(headings, len(body[0].cells), named):
            table["columns"] = columns
        for title in headings[:-1] if columns else headings:
            _refuse_numbers(title)
    except RowError as error:
        raise ArenaError(f"{path}, {error}") from None
    return table


def _split(content: str) -> tuple[str, list[Row]]:
    """Return the delimiter that most lines have, or else a space, and the rows with content."""
    # A line keeps its leading tab, which may follow an empty corner.
    numbered = enumerate(unicodedata.normalize("NFC", content).lower().split("\n"), start=1)
    lines = [(n, text.strip(" ")) for n, text in numbered if not SKIPPED.fullmatch(text.strip())]
    unquoted = [re.sub(r'"[^"]*"', "", text) for _, text in lines]
    common = (mark for mark in DELIMITERS if 2 * sum(mark in t for t in unquoted) >= len(lines))
    delimiter = next(common, " ")
    rows = []
    for line, text in lines:
        if text.count('"') % 2:
            raise RowError(Row(line, []), "a quotation mark is not closed on this line.")
        try:
            cells = split_cells(text, delimiter)
        except csv.Error as error:
            raise RowError(Row(line, []), f"{error}.") from None
        cells = [" ".join(cell.translate(PLAIN_SIGNS).split()) for cell in cells]
        if cells:
            rows.append(Row(line, cells))
    while rows and not any(row.cells[0] for row in rows):  # The table starts in a later column.
        rows = [Row(row.line, row.cells[1:]) for row in rows]
    return delimiter, rows


def _is_payoff(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell) or FAILED.fullmatch(cell))


def _is_numbered(body: list[Row]) -> bool:
    """Tell whether an empty corner heads rows and columns that count up, as data frames do."""
    across, down = body[0].cells[1:], [row.cells[0] for row in body[1:]]

    def counts(cells: list[str]) -> bool:
        return cells in ([str(first + i) for i in range(len(cells))] for first in (0, 1))

    named = not any(map(_is_payoff, down))
    return not body[0].cells[0] and bool(down) and counts(across) and (named or counts(down))


def _columns(headings: list[Row], width: int, named_rows: bool) -> list[str] | None:
    """Return the names in the line above the payoffs, unless it is a title."""
    fitting = [row for row in headings if len(row.cells) in (width, width + named_rows)]
    if headings and headings[-1] in fitting:
        if len(fitting) > 1 and width > 1:
            raise RowError(fitting[-1], f"line {fitting[-2].line} names the columns already.")
        _refuse_summary(fitting[-1], fitting[-1].cells[-width:])
        return fitting[-1].cells[-width:]
    if not headings or len(headings[-1].cells) == 1:
        return None
    raise RowError(
        headings[-1],
        f"{len(headings[-1].cells) - named_rows} names stand over {width} columns of payoffs. "
        "If this is a title, start it with #.",
    )


def _refuse_summary(row: Row, names: list[str]) -> None:
    for name in SUMMARIES.intersection(names):
        raise RowError(row, f"{name!r} looks like a summary, not an action. Remove or rename it.")


def _refuse_numbers(title: Row) -> None:
    """A first row with other delimiters than the rest must not be skipped as a title."""
    text = " ".join(title.cells)
    if any(map(str.isdigit, text)) and not any(map(str.isalpha, text)):
        raise RowError(
            title,
            f"cannot read '{printable(text, 40)}'. Separate its payoffs as in the other rows "
            "or, if it is a title, start it with #.",
        )


def _payoffs(body: list[Row], delimiter: str) -> list[list[float]]:
    for row in body:
        for cell in row.cells:
            if not NUMBER.fullmatch(cell) or len(cell) > MAX_DIGITS:
                shown = f"'{printable(cell, 40)}' is not a number" if cell else "a cell is empty"
                raise RowError(row, f"{shown}. Write payoffs such as -1, 0.25 or 1/3.")
        if len(row.cells) != len(body[0].cells):
            raise RowError(
                row,
                f"this row has {len(row.cells)} payoffs, but line {body[0].line} has "
                f"{len(body[0].cells)}. Every row needs the same number.",
            )
    _check_decimal_mark(body, delimiter)
    return [[_number(cell) for cell in row.cells] for row in body]


def _check_decimal_mark(body: list[Row], delimiter: str) -> None:
    """Refuse a table in which a point or comma might be something other than a decimal mark."""
    marked = {
        mark: [(row, cell) for row in body for cell in row.cells if mark in cell] for mark in ".,"
    }
    if marked["."] and marked[","]:
        row, cell = marked[","][0]
        raise RowError(
            row,
            f"{cell!r} has a comma, but {marked['.'][0][1]!r} has a point. "
            "Use one decimal mark, and no thousands separator.",
        )
    if marked[","] and len(body[0].cells) == 1:
        row, cell = marked[","][0]
        raise RowError(
            row, f"{cell!r} may be one payoff or two. Write 1.5 for one, and 1;5 for two."
        )
    doubtful = marked[","] or (marked["."] if delimiter == ";" else [])
    if doubtful and all(THOUSANDS.fullmatch(cell) for _, cell in doubtful):
        row, cell = doubtful[0]
        whole = re.sub("[.,]", "", cell)
        raise RowError(row, f"{cell!r} is ambiguous. Write {whole}, or {cell}0 for a fraction.")


def _number(cell: str) -> float:
    numerator, _, denominator = cell.replace(",", ".").partition("/")
    return float(numerator) / float(denominator or 1)
