"""Reading a table of payoffs as people, spreadsheets, R and pandas save it."""

import re
import unicodedata
from itertools import islice
from pathlib import Path
from typing import Any

from arena.files.reading import numbered_lines, read_text
from arena.files.tables import PLAIN_SIGNS, QUOTED, Row, RowError, counts_up, is_corner, split_row
from arena.games.matrix_payoffs import FAILED, is_payoff, read_payoffs, refuse_pairs
from protocol.errors import ArenaError, printable

MAX_ACTIONS = 200
MAX_HEADINGS = 50
"""So many lines of titles, and columns of labels or of nothing, may go beyond the payoffs."""
DELIMITERS = "\t;|,"
SKIPPED = re.compile(rf'[{DELIMITERS} ]*|(?!{FAILED.pattern})#.*|"?sep=.?"?')
"""A blank line, a row of empty cells, a comment, or Excel's hint at the delimiter."""
SUMMARIES = {"total", "totals", "sum", "mean", "average"}
MAY_BE_LABELS = "counts up. If these are labels, remove them. If they are payoffs, name the"


def read_matrix(path: str | Path) -> dict[str, Any]:
    """Return a file's ``payoffs``, and the names of its ``rows`` and ``columns`` if it has any."""
    try:
        delimiter, rows = _split(read_text(path))
        start = next((i for i, row in enumerate(rows) if any(map(is_payoff, row.cells))), None)
        if start is None:
            refuse_pairs(rows)
            raise ArenaError(f"{path} holds no payoffs. Write a row of numbers on each line.")
        headings, body = rows[:start], rows[start:]
        if _columns_are_numbered(body):
            headings, body = body[:1], body[1:]
        named = _rows_are_named(headings, body)
        names = [_row_name(row) for row in body] if named else None
        body = [Row(row.line, row.cells[named:]) for row in body]
        table: dict[str, Any] = {"payoffs": read_payoffs(body, delimiter)}
        if names:
            table["rows"] = names
        if columns := _columns(headings, len(body[0].cells), named):
            table["columns"] = columns
        for title in headings[:-1] if columns else headings:
            _refuse_numbers(title)
    except RowError as error:
        raise ArenaError(f"{path}, {error}") from None
    # A data frame saved with only one of its two kinds of label looks like a larger table.
    across, down = body[0].cells, [row.cells[0] for row in body]
    if len(across) > 1 and len(down) > 2:
        if not columns and across[0] == "0" and counts_up(across):
            raise ArenaError(f"{path}: line {body[0].line} {MAY_BE_LABELS} columns with words.")
        if not names and counts_up(down):
            raise ArenaError(f"{path}: the first column {MAY_BE_LABELS} rows with words.")
    return table


def _split(content: str) -> tuple[str, list[Row]]:
    """Return the delimiter that most lines have, or else a space, and the rows with content."""
    numbered = numbered_lines(unicodedata.normalize("NFC", content).lower())
    # A line keeps its leading tab, which may follow an empty corner.
    filled = ((n, text.strip(" ")) for n, text in numbered if not SKIPPED.fullmatch(text.strip()))
    lines = list(islice(filled, MAX_ACTIONS + MAX_HEADINGS))
    for line, _ in filled:
        raise _too_large(line)
    unquoted = [QUOTED.sub("", text) for _, text in lines]
    common = (mark for mark in DELIMITERS if 2 * sum(mark in t for t in unquoted) >= len(lines))
    delimiter = next(common, " ")
    rows = [row for line, text in lines if (row := _row(line, text, delimiter)).cells]
    margin = min((next(i for i, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    return delimiter, [Row(row.line, row.cells[margin:]) for row in rows]


def _row(line: int, text: str, delimiter: str) -> Row:
    if text.count('"') % 2:
        raise RowError(line, "a quotation mark is not closed on this line.")
    cells = split_row(line, text, delimiter).cells
    if len(cells) > MAX_ACTIONS + MAX_HEADINGS:
        raise _too_large(line)
    return Row(line, [" ".join(cell.translate(PLAIN_SIGNS).split()) for cell in cells])


def _too_large(line: int) -> RowError:
    return RowError(line, f"the table is too large. Each side may have {MAX_ACTIONS} actions.")


def _columns_are_numbered(rows: list[Row]) -> bool:
    """Tell whether the first row holds a data frame's default names for its columns."""
    (corner, *across), down = rows[0].cells, [row.cells[0] for row in rows[1:]]
    named = not any(map(is_payoff, down))
    return is_corner(corner) and bool(down) and counts_up(across) and (named or counts_up(down))


def _rows_are_named(headings: list[Row], body: list[Row]) -> bool:
    """Tell whether the first column holds names: words, or numbers with no heading of their own."""
    down, width = [row.cells[0] for row in body], len(body[0].cells)
    above = headings[-1].cells if headings else []
    if not any(map(is_payoff, down)) or (len(above) == width and is_corner(above[0])):
        return True
    # R's write.table leaves the corner out. A single cell above may be a title.
    return 1 < len(above) == width - 1 and len(down) > 1 and counts_up(down)


def _row_name(row: Row) -> str:
    if not row.cells[0]:
        raise RowError(
            row.line,
            "this row has no name. If it names the columns, "
            "use words, or numbers that count up from 1.",
        )
    _refuse_summary(row, row.cells[:1])
    return row.cells[0]


def _columns(headings: list[Row], width: int, named_rows: bool) -> list[str] | None:
    """Return the names in the line above the payoffs, unless it is a title."""
    fitting = [row for row in headings if len(row.cells) in (width, width + named_rows)]
    if headings and headings[-1] in fitting:
        if len(fitting) > 1 and width > 1:
            raise RowError(fitting[-1].line, f"line {fitting[-2].line} names the columns already.")
        _refuse_summary(fitting[-1], fitting[-1].cells[-width:])
        return fitting[-1].cells[-width:]
    if not headings or len(headings[-1].cells) == 1:
        return None
    raise RowError(
        headings[-1].line,
        f"{len(headings[-1].cells) - named_rows} names stand over {width} columns of payoffs. "
        "If this is a title, start it with #.",
    )


def _refuse_summary(row: Row, names: list[str]) -> None:
    for name in SUMMARIES.intersection(names):
        raise RowError(
            row.line, f"{name!r} looks like a summary, not an action. Remove or rename it."
        )


def _refuse_numbers(title: Row) -> None:
    """A first row with other delimiters than the rest must not be skipped as a title."""
    text = " ".join(title.cells)
    if any(map(str.isdigit, text)) and not any(map(str.isalpha, text)):
        raise RowError(
            title.line,
            f"cannot read '{printable(text, 40)}'. Separate its payoffs as in the other rows "
            "or, if it is a title, start it with #.",
        )
