"""What tables of cells share, as people, spreadsheets, R and pandas save them."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

DECIMAL = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
"""A number with either decimal mark."""
THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
"""A number such as 1,234, whose mark may as well group thousands."""
QUOTED = re.compile(r'"[^"]*"')
PLAIN_SIGNS = str.maketrans("−–", "--")


class Row(NamedTuple):
    """A line's number, and its trimmed cells without the empty ones at its end."""

    line: int
    cells: list[str]


class RowError(Exception):
    """What is wrong with one line. The reader adds the file's name."""

    def __init__(self, line: int, problem: str) -> None:
        super().__init__(f"line {line}: {problem}")


def split_row(line: int, text: str, delimiter: str) -> Row:
    """Return a line as cells, which may be in quotes."""
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise RowError(line, f"{error}.") from None
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return Row(line, cells)


def is_corner(cell: str) -> bool:
    """Tell whether a heading's first cell is what R or pandas writes above the rows' labels."""
    return cell.lower() in ("", "unnamed: 0")


def counts_up(cells: Sequence[str]) -> bool:
    """Tell whether cells count up from 0 or 1, as the default labels of pandas and R do."""
    return any(all(cell == str(n) for n, cell in enumerate(cells, first)) for first in (0, 1))


def check_decimal_mark(numbers: Sequence[Row], *, point_may_group: bool = False) -> None:
    """Refuse numbers among which a comma, or even a point, might group thousands."""
    points, commas = (
        [(row.line, cell) for row in numbers for cell in row.cells if mark in cell] for mark in ".,"
    )
    if points and commas:
        line, cell = commas[0]
        raise RowError(
            line,
            f"{cell!r} has a comma, but {points[0][1]!r} has a point. "
            "Use one decimal mark, and no thousands separator.",
        )
    doubtful = commas or (points if point_may_group else [])
    if doubtful and all(THOUSANDS.fullmatch(cell) for _, cell in doubtful):
        line, cell = doubtful[0]
        whole = re.sub("[.,]", "", cell)
        raise RowError(line, f"{cell!r} is ambiguous. Write {whole}, or {cell}0 for a fraction.")
