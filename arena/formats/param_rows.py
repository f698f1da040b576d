"""Parameter files that are lines of cells: OpenBench's, a spreadsheet's or a data frame's."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from arena.files.reading import content_lines
from arena.files.tables import (
    DECIMAL,
    PLAIN_SIGNS,
    QUOTED,
    Row,
    RowError,
    check_decimal_mark,
    is_corner,
    split_row,
)
from protocol.errors import ArenaError

NAME_HEADINGS = ("name", "param", "parameter", "key", "variable", "option", "index")


class ParamRows(NamedTuple):
    """A row for each parameter, which starts with its name."""

    rows: list[Row]
    headings: list[str]
    """Of the cells after the name, in lower case. Empty if the file has none."""


def read_rows(path: str | Path, text: str, is_declared: Callable[[str], bool]) -> ParamRows:
    """Return a file's rows, without a data frame's row numbers, and with decimal points."""
    try:
        lines = [each for each in content_lines(text) if not re.fullmatch("(?i)sep=.?", each[1])]
        marks = ";\t|" if any(re.search("[,;\t|]", line) for _, line in lines) else " "
        split = (split_row(n, line, _delimiter(line, marks, is_declared)) for n, line in lines)
        rows = _without_title([row for row in split if row.cells], is_declared)
        if len(rows) < 1 + (bool(rows) and _is_heading(rows[0].cells, is_declared)):
            raise ArenaError(f"{path} holds no parameters.")
        table = _arrange(rows, is_declared)
        _use_points(table.rows)
    except RowError as error:
        raise ArenaError(f"{path}, {error}") from None
    return table


def _delimiter(line: str, marks: str, is_declared: Callable[[str], bool]) -> str:
    """Return one of the marks if it comes before the line's first comma, or else a comma."""
    if re.match(rf"{QUOTED.pattern} +[^\s,;]", line):  # As R's write.table has it.
        return " "
    if found := re.match(r"[-+−]?\d*,\d[\deE+-]* *([;\t|])", line):  # A row of decimal commas.
        return found[1]
    head = QUOTED.sub('""', line).split(",")[0].strip()
    if is_declared(head) and not re.search("[;\t]", head):  # A name may hold spaces and bars.
        return ","
    return next((mark for mark in marks if mark in head), ",")


def _is_heading(cells: list[str], is_declared: Callable[[str], bool]) -> bool:
    if is_corner(cells[0]):
        return True
    words = [cell.lower() for cell in cells]
    if len(words) == 1 or re.search(r"\d", "".join(words)):
        return False
    if is_declared(cells[0]):
        return words[0] in NAME_HEADINGS and words[1] == "value"
    return any(word in NAME_HEADINGS for word in words)


def _without_title(rows: list[Row], is_declared: Callable[[str], bool]) -> list[Row]:
    """Drop what stands above the headings, if it is narrower and sets no parameter."""
    widest = 0
    for place, (_, cells) in enumerate(rows):
        if any(map(DECIMAL.fullmatch, cells[1:])):
            break
        width = sum(map(bool, cells))
        if width > 1 and (_is_heading(cells, is_declared) or all(map(is_declared, cells))):
            return rows[place:] if width > widest else rows
        if is_declared(cells[0]):
            break
        widest = max(widest, width)
    return rows


def _arrange(rows: list[Row], is_declared: Callable[[str], bool]) -> ParamRows:
    first, *body = rows
    headings = first.cells
    if body and len(headings) == len(body[0].cells) - 1 and _lacks_corner(first, body, is_declared):
        headings = ["", *headings]
    if body and is_corner(headings[0]) and _are_numbered(body, is_declared):
        headings, body = headings[1:], [Row(row.line, row.cells[1:]) for row in body]
    if body and headings and all(map(is_declared, headings)) and not is_declared(body[0].cells[0]):
        return ParamRows(_transpose(headings, body), [])
    if headings is first.cells and not _is_heading(headings, is_declared):
        return ParamRows(rows, [])
    return _names_first([each.lower() for each in headings], body)


def _names_first(headings: list[str], body: list[Row]) -> ParamRows:
    place = next((headings.index(word) for word in NAME_HEADINGS if word in headings), 0)
    for line, cells in body:
        if len(cells) <= place:
            raise RowError(line, "this row has no name.")
        cells.insert(0, cells.pop(place))
    return ParamRows(body, headings[:place] + headings[place + 1 :])


def _lacks_corner(first: Row, body: list[Row], is_declared: Callable[[str], bool]) -> bool:
    """Tell whether headings start a column late, as with write.table or an opening tab."""
    if len(first.cells) == 1 and not is_declared(first.cells[0]):
        return first.cells[0].lower() in ("x", "0", "value")
    worded = not any(DECIMAL.fullmatch(cell) for cell in first.cells)
    return worded and _are_numbered(body, is_declared)


def _are_numbered(body: list[Row], is_declared: Callable[[str], bool]) -> bool:
    return all(cells[0].isdigit() and cells[1:] and not is_declared(cells[0]) for _, cells in body)


def _transpose(names: list[str], body: list[Row]) -> list[Row]:
    """Turn a table with a column for each parameter into a row for each."""
    (line, values), *further = body
    if further:
        raise RowError(further[0].line, "with names across the top, keep one row of values.")
    if len(values) != len(names):
        raise RowError(line, f"there are {len(values)} values for {len(names)} names.")
    return [Row(line, [name, value]) for name, value in zip(names, values)]


def _use_points(rows: list[Row]) -> None:
    """Write each number with a plain minus sign and a decimal point, unless that is a guess."""
    numbers = []
    for line, cells in rows:
        for place, cell in enumerate(cells[1:], start=1):
            if DECIMAL.fullmatch(plain := cell.translate(PLAIN_SIGNS)):
                numbers.append(Row(line, [plain]))
                cells[place] = plain.replace(",", ".")
    check_decimal_mark(numbers)
