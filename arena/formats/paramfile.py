"""Files of parameter values: what ``arena tune --out`` writes and ``params=FILE`` loads.

A file is either TOML or OpenBench's ``name, value`` lines; its content tells which.
"""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from arena.files.reading import content_lines, read_text, split_cells
from arena.files.toml import parse_toml, toml_key, toml_text
from arena.files.writing import write_file
from protocol.errors import ArenaError, printable
from protocol.params import Param, Params

FORMAT = 1
ELEMENT = re.compile(r"(.+?)\s*\[(\d{1,9})\]")
"""One number of a vector parameter, as in ``weights[3]``."""
TOML_LINE = re.compile(r"\[|(?!sep=[,;\t]?$)[^,;]*=")
HEADER = ("format", "params", "game", "bot", "command", "gain")
WIDTH = 100


def read_values(path: str | Path, declared: Mapping[str, Param] | None = None) -> Params:
    """Return a file's values by name. The caller checks them with ``check_params``.

    With the bot's declarations, names match in any letter case, and lines may set some of a
    vector's numbers and leave the others at their defaults.
    """
    declared = declared or {}
    text = read_text(path)
    if not is_toml(text):
        return _line_values(path, text, declared)
    values = toml_entries(path, text, declared)
    for name, value in values.items():
        items = value if isinstance(value, list) else [value]
        if not all(isinstance(item, int | float) for item in items):
            raise ArenaError(
                f"{path}: {name!r} must be a number or a list of numbers, "
                f"not {printable(repr(value), 60)}."
            )
    return values


def write_values(path: str | Path, values: Params, about: Mapping[str, str] | None = None) -> None:
    """Write TOML, or OpenBench's lines if the name ends in ``.txt`` or ``.csv``.

    ``about`` says where the values came from. Only TOML has room for it.
    """
    if Path(path).suffix.lower() in (".txt", ".csv"):
        with_rows = (f"{_cell(name)}, {number!r}\n" for name, number in flatten(values))
        write_file(path, "".join(with_rows))
        return
    lines = [f"format = {FORMAT}"]
    lines += [f"{toml_key(key)} = {toml_text(text)}" for key, text in (about or {}).items()]
    lines += ["", "[params]", *(_assignment(name, value) for name, value in values.items())]
    write_file(path, "\n".join(lines) + "\n")


def flatten(values: Params) -> Iterator[tuple[str, int | float]]:
    """Yield every number with its name.

    >>> list(flatten({"depth": 3, "w": [0.5, 1.5]}))
    [('depth', 3), ('w[0]', 0.5), ('w[1]', 1.5)]
    """
    for name, value in values.items():
        if isinstance(value, list):
            yield from ((f"{name}[{index}]", item) for index, item in enumerate(value))
        else:
            yield name, value


def is_toml(text: str) -> bool:
    """Tell TOML from lines of cells, by the first line that says something."""
    first = next((line for _, line in content_lines(text)), "")
    return bool(TOML_LINE.match(first))


def toml_entries(path: str | Path, text: str, names: Iterable[str]) -> dict[str, Any]:
    """Return the ``[params]`` table, or the whole of a file that has no header."""
    document = parse_toml(text, path)
    names = list(names)
    header = {key.lower(): value for key, value in document.items()}
    table = header.get("params")
    headed = isinstance(table, dict) or "format" not in names
    version = header.get("format", FORMAT) if headed else FORMAT
    if type(version) is not int or version < 1:
        raise ArenaError(f"{path}: format must be {FORMAT}, not {printable(repr(version), 60)}.")
    if version > FORMAT:
        raise ArenaError(
            f"{path} is in format {version}, but this release reads only up to {FORMAT}. "
            "Upgrade duplicate-arena."
        )
    if not isinstance(table, dict):
        table = {k: v for k, v in document.items() if k in names or k.lower() != "format"}
    elif stray := [k for k in names if k in document and k not in HEADER]:
        raise ArenaError(f"{path}: {stray[0]!r} stands outside [params]. Move it below that.")
    entries: dict[str, Any] = {}
    for key, value in table.items():
        if (name := match_name(key, names)) in entries:
            raise ArenaError(f"{path}: {name!r} is given twice.")
        entries[name] = value
    if not entries:
        raise ArenaError(f"{path} holds no parameters.")
    return entries


def rows(path: str | Path, text: str) -> list[tuple[str, list[str]]]:
    """Return each line's place, for errors, and its cells. A row of headings is left out."""
    found = []
    for number, line in content_lines(text):
        where = f"{path}, line {number}"
        if re.fullmatch(r"sep=.?", line, re.IGNORECASE):
            continue
        head = line.split(",")[0].strip()
        delimiter = next((mark for mark in ";\t" if mark in head), ",")
        try:
            cells = split_cells(line, delimiter)
        except csv.Error as error:
            raise ArenaError(f"{where}: {error}.") from None
        if cells:
            found.append((where, cells))
    if found and _is_heading(found[0][1]):
        del found[0]
    if not found:
        raise ArenaError(f"{path} holds no parameters.")
    return found


def read_number(cell: str, where: str) -> float:
    """Return a cell's finite number."""
    try:
        number = float(cell.replace("−", "-"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        hint = " Write decimals with a point." if "," in cell else ""
        raise ArenaError(f"{where}: {printable(cell, 60)!r} is not a number.{hint}")
    return number


def match_name(name: str, names: Iterable[str]) -> str:
    """Return the one declared name that differs at most in letter case, or else the name."""
    name = name.strip()
    alike = [each for each in names if each.lower() == name.lower()]
    return alike[0] if len(alike) == 1 else name


def split_element(label: str, names: Iterable[str]) -> tuple[str, int | None]:
    """Return the parameter that a label means, and the index if it is one of a vector's numbers.

    >>> split_element("W[2]", ["w"])
    ('w', 2)
    """
    names = list(names)
    name = match_name(label, names)
    if name not in names and (element := ELEMENT.fullmatch(name)):
        return match_name(element[1], names), int(element[2])
    return name, None


def _is_heading(cells: list[str]) -> bool:
    named = cells[0].lower() in ("name", "param", "parameter")
    return named and len(cells) > 1 and not re.search(r"\d", "".join(cells[1:]))


def _line_values(path: str | Path, text: str, declared: Mapping[str, Param]) -> Params:
    given: dict[str, dict[int | None, float]] = {}
    for where, cells in rows(path, text):
        if len(cells) != 2:
            raise ArenaError(
                f"{where}: expected 'name, value', not {printable(', '.join(cells), 60)!r}."
            )
        name, index = split_element(cells[0], declared)
        numbers = given.setdefault(name, {})
        if index in numbers or (numbers and (index is None or None in numbers)):
            raise ArenaError(f"{where}: {cells[0]!r} is given twice.")
        numbers[index] = read_number(cells[1], where)
    return {
        name: numbers[None] if None in numbers else _vector(path, name, numbers, declared.get(name))
        for name, numbers in given.items()
    }


def _vector(
    path: str | Path, name: str, numbers: Mapping[int | None, float], param: Param | None
) -> list[float]:
    default = param.default if param and isinstance(param.default, list) else None
    size = len(numbers) if default is None else len(default)
    if outside := [index for index in numbers if index not in range(size)]:
        raise ArenaError(
            f"{path}: {name}[{outside[0]}] does not fit; the indices run from 0 to {size - 1}."
        )
    return [numbers[i] if default is None else numbers.get(i, default[i]) for i in range(size)]


def _cell(name: str) -> str:
    plain = not re.search(r'[,"]|^#', name)
    return name if plain else '"' + name.replace('"', '""') + '"'


def _assignment(name: str, value: Any) -> str:
    if len(line := f"{toml_key(name)} = {value!r}") <= WIDTH or not isinstance(value, list):
        return line
    lines = [f"{toml_key(name)} = ["]
    for index, item in enumerate(value):
        if index == 0 or len(lines[-1]) + len(f" {item!r},") > WIDTH:
            lines.append("   ")
        lines[-1] += f" {item!r},"
    return "\n".join([*lines, "]"])
