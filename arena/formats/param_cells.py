"""What the cells of a parameter's row mean: by their headings, or in OpenBench's order."""

import logging
import math
import re
from pathlib import Path
from typing import Any

from arena.files.tables import DECIMAL, Row
from arena.formats.param_rows import ParamRows
from protocol.errors import ArenaError, printable, suggest
from protocol.params import SWITCHES, Param

SYNONYMS = {
    **dict.fromkeys(["default", "value", "initial"], "start"),
    **dict.fromkeys(["min", "lower", "min_value"], "low"),
    **dict.fromkeys(["max", "upper", "max_value"], "high"),
    "step": "c_end",  # weather-factory's perturbation.
}
PLACES = ("start", "low", "high", "c_end", "r_end")
"""The order of the numbers in OpenBench's lines."""
MISSING = ("", "NA")
"""What pandas and R write where a table has no value."""
TYPES = {"int": True, "integer": True, "float": False}
COLUMNS = ("type", *PLACES, "integer", "log", "frozen", "choices")
OUR_WORDS = {"", "na", *TYPES, *SWITCHES}
"""A column that holds only these and numbers is not one of remarks."""


def range_columns(path: str | Path, table: ParamRows, *, quiet: bool) -> ParamRows:
    """Return a table of ranges under our own headings, and without its columns of remarks."""
    rows, keys = table.rows, [SYNONYMS.get(heading, heading) for heading in table.headings]
    for place in range(len(keys), 0, -1) if set(keys) & set(COLUMNS) else ():
        column = [cell for row in rows for cell in row.cells[place : place + 1]]
        worded = (not DECIMAL.fullmatch(cell) and cell.lower() not in OUR_WORDS for cell in column)
        if keys[place - 1] not in COLUMNS and (any(worded) or not any(column)):
            rows = [Row(line, cells[:place] + cells[place + 1 :]) for line, cells in rows]
            if ((heading := keys.pop(place - 1)) or any(column)) and not quiet:
                note = f"{path}: the column {printable(heading, 60)!r} is left out."
                logging.getLogger("arena").warning(note)
    _refuse_unknown_columns(path, keys)
    return ParamRows(rows, keys)


def read_range(where: str, cells: list[str], keys: list[str], param: Param | None) -> object:
    """Return what the cells after a name say: a start alone, or the keys of a range."""
    headed = len(set(keys)) == len(keys) > 0 and set(keys) <= set(COLUMNS) and keys != ["start"]
    # OpenBench's lines may leave the type out, even under a heading for it.
    untyped = keys[:1] == ["type"] and any(re.match(r"[-+.\d]", cell) for cell in cells[:1])
    if headed and not untyped and len(cells) <= len(keys):
        return _by_heading(where, dict(zip(keys, cells)), param)
    return read_value(cells[0], where, param) if len(cells) == 1 else _by_place(where, cells)


def read_value(cell: str, where: str, param: Param | None = None) -> object:
    """Return a cell's finite number or, for a switch or a choice, what it spells."""
    if param and param.choices:
        return param.parse(cell)
    try:
        number = float(cell)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ArenaError(f"{where}: {printable(cell, 60)!r} is not a number.")
    return number


def _refuse_unknown_columns(path: str | Path, keys: list[str]) -> None:
    """Headings that we do not know are harmless only if the rest are in OpenBench's order."""
    unknown = [key for key in keys if key not in ("", *COLUMNS)]
    named = [key for key in keys if key]
    places = ("type", *PLACES) if len(named) % 2 == 0 else PLACES
    in_order = all(key in (place, *unknown) for key, place in zip(named, places))
    if unknown and len(named) - len(unknown) > 1 and not in_order:
        hint = suggest(unknown[0], COLUMNS)
        raise ArenaError(f"{path}: there is no column {printable(unknown[0], 60)!r}. {hint}")


def _by_heading(where: str, cells: dict[str, str], param: Param | None) -> dict[str, Any]:
    """Read a row of a table whose columns have names."""
    entry: dict[str, Any] = {}
    for key, cell in cells.items():
        if cell in MISSING:
            continue
        if key == "type":
            entry["integer"] = _is_integer(where, cell)
        elif key in ("integer", "log", "frozen"):
            entry[key] = (SWITCHES | {"0": False, "1": True}).get(cell.lower(), cell)
        else:
            entry[key] = read_value(cell, where, param if key == "start" else None)
    return entry


def _is_integer(where: str, kind: str) -> bool:
    if kind.lower() not in TYPES:
        raise ArenaError(f"{where}: the type must be int or float, not {printable(kind, 30)!r}.")
    return TYPES[kind.lower()]


def _by_place(where: str, cells: list[str]) -> dict[str, Any]:
    """Read what follows the name in OpenBench's line, or in fishtest's, which has no type."""
    rest, entry = list(cells), dict[str, Any]()
    if rest and re.fullmatch(r"[^\W\d]+", rest[0]) and len(rest) in (4, 6):
        entry["integer"] = _is_integer(where, rest.pop(0))
    if len(rest) not in (3, 5):
        raise ArenaError(
            f"{where}: expected 'name, int|float, start, min, max, c_end, r_end', where the type "
            f"and the two gains are optional, but the line has {len(cells) + 1} of these."
        )
    numbers = (read_value(cell, where) for cell in rest)
    return entry | dict(zip(PLACES, numbers))
