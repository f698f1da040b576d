"""The numbers in a file of payoffs, and the ways in which they could be misread."""

import re

from arena.files.tables import DECIMAL, Row, RowError, check_decimal_mark
from protocol.errors import printable

NUMBER = re.compile(rf"{DECIMAL.pattern}|[+-]?\d+/0*[1-9]\d*", re.ASCII)
FAILED = re.compile(r"[+-]?(nan|inf|infinity)|#(name\?|n/a|div/0!|value!|ref!|num!)")
"""What programs write in place of a number, and must not be taken for a name."""
PAIR = re.compile(r"[(\[] ?[+-]?[\d.]+([,;/ ]+[+-]?[\d.]+ ?[)\]])?|[+-]?[\d.]+[,;/ ]+[+-]?[\d.]+")
"""A payoff for each seat, as in (3, 0), or the first half of that."""
PAIR_OR_DECIMAL = re.compile(r"[+-]?\d+,(0|[1-9]\d{0,2})")
PAIR_OR_FRACTION = re.compile(r"[+-]?(\d+)/(\d+)")
LEADING_ZERO = re.compile(r"0\d+")
MAX_DIGITS = 100
ONE_PAYOFF = "A matrix game is zero-sum, so a cell holds only what the row wins."


def is_payoff(cell: str) -> bool:
    """Tell a cell that is meant as a payoff from a name."""
    return bool(NUMBER.fullmatch(cell) or FAILED.fullmatch(cell))


def refuse_pairs(rows: list[Row]) -> None:
    """Refuse the first cell that is no number because it holds a payoff for each seat."""
    for row in rows:
        for cell in row.cells:
            if PAIR.fullmatch(cell) and not NUMBER.fullmatch(cell):
                raise RowError(
                    row.line, f"'{printable(cell, 40)}' looks like two payoffs. {ONE_PAYOFF}"
                )


def read_payoffs(rows: list[Row], delimiter: str) -> list[list[float]]:
    """Return rows of cells as numbers, unless one of them could mean something else."""
    for row in rows:
        for cell in row.cells:
            _check_cell(row.line, cell, delimiter)
        if len(row.cells) != len(rows[0].cells):
            raise RowError(
                row.line,
                f"this row has {len(row.cells)} payoffs, but line {rows[0].line} has "
                f"{len(rows[0].cells)}. Every row needs the same number.",
            )
    for line, cells in rows if len(rows[0].cells) == 1 else ():
        if "," in cells[0]:
            raise RowError(
                line, f"{cells[0]!r} may be one payoff or two. Write 1.5 for one, and 1;5 for two."
            )
    check_decimal_mark(rows, point_may_group=delimiter == ";")
    _refuse_doubtful_pairs(rows)
    return [[_number(cell) for cell in row.cells] for row in rows]


def _check_cell(line: int, cell: str, delimiter: str) -> None:
    if not NUMBER.fullmatch(cell) or len(cell) > MAX_DIGITS:
        refuse_pairs([Row(line, [cell])])
        shown = f"'{printable(cell, 40)}' is not a number" if cell else "a cell is empty"
        raise RowError(line, f"{shown}. Write payoffs such as -1, 0.25 or 1/3.")
    if delimiter in ", " and LEADING_ZERO.match(cell):
        raise RowError(
            line,
            f"{cell!r} looks like the end of a number such as 1{delimiter}{cell}. "
            "Write decimals with a point, and use no thousands separator.",
        )


def _refuse_doubtful_pairs(rows: list[Row]) -> None:
    """Refuse a table whose every cell is as likely a payoff for each seat as one number."""
    cells = [cell for row in rows for cell in row.cells]
    if all(map(PAIR_OR_DECIMAL.fullmatch, cells)) or _are_odd_fractions(cells):
        raise RowError(
            rows[0].line,
            f"{cells[0]!r} may be a payoff for each seat, or the one number "
            f"{_number(cells[0]):g}. {ONE_PAYOFF} Write it with a decimal point.",
        )


def _are_odd_fractions(cells: list[str]) -> bool:
    """Tell whether all are fractions, and some of a kind that nobody writes, as 2/1 or 3/3."""
    parts = [found.groups() for cell in cells if (found := PAIR_OR_FRACTION.fullmatch(cell))]
    if len(parts) < len(cells) or len({under for _, under in parts}) == 1:
        return False
    return any(under in ("1", over) or over == "0" for over, under in parts)


def _number(cell: str) -> float:
    numerator, _, denominator = cell.replace(",", ".").partition("/")
    return float(numerator) / float(denominator or 1)
