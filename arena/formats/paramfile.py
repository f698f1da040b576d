"""Files of parameter values: what ``arena tune --out`` writes and ``params=FILE`` loads.

A file is TOML, OpenBench's ``name, value`` lines, or weather-factory's JSON. Its content
tells which.
"""

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from arena.files.reading import content_lines, read_text
from arena.files.toml import key_lines, parse_toml, toml_key, toml_text, toml_value
from arena.files.writing import write_file
from arena.formats.param_rows import read_rows
from arena.options import plain_key
from protocol.errors import ArenaError, printable, suggest
from protocol.params import Choice, Param, Params

FORMAT = 1
MAX_MEGABYTES = 50
ELEMENT = re.compile(r"(.+)\[(\d{1,9})\]")
"""One number of a vector parameter, as in ``weights[3]``."""
TOML_LINE = re.compile(r"\[|(?!sep=[,;\t]?$)[^,;]*=")
JSON_TEXT_OR_COMMENT = re.compile(r"""("(?:[^"\\\n]|\\.)*"?)|//.*""")
HEADER = ("format", "params", "game", "bot", "command", "gain", "improved")
WIDTH = 100


class Setting(NamedTuple):
    """What a file says of one parameter, or of one number of a vector."""

    where: str
    """The file and line, for errors."""
    label: str
    value: Any


class DeclaredNames:
    """Finds the parameter that a file means, whatever its letter case and punctuation."""

    def __init__(self, names: Iterable[str]) -> None:
        self.exact = dict.fromkeys(names)
        self._alike: defaultdict[str, list[str]] = defaultdict(list)
        for name in self.exact:
            self._alike[_spelling(name)].append(name)

    def match(self, name: str) -> str:
        """Return the one declared name that is spelt alike, or else the name."""
        alike = self._alike.get(_spelling(name.strip()), ())
        return alike[0] if len(alike) == 1 else name.strip()

    def split(self, label: str) -> tuple[str, int | None]:
        """Return the parameter that a label means, and the index if it is in a vector.

        >>> DeclaredNames(["w"]).split("W[2]")
        ('w', 2)
        """
        name = self.match(label)
        if name not in self.exact and (element := ELEMENT.fullmatch(name)):
            return self.match(element[1]), int(element[2])
        return name, None

    def knows(self, label: str) -> bool:
        return self.split(label)[0] in self.exact


def _spelling(name: str) -> str:
    """Return what the spellings of a name share. ``w[2]`` is not ``w_2``."""
    return name.lower() if ELEMENT.fullmatch(name) else plain_key(name)


def read_values(path: str | Path, declared: Mapping[str, Param] | None = None) -> Params:
    """Return a file's values by name.

    With the bot's declarations, the values are checked, names match in any letter case, and lines
    may set some of a vector's numbers and leave the others at their defaults.
    """
    text, names = read_text(path, megabytes=MAX_MEGABYTES), DeclaredNames(declared or ())
    if is_json(text):
        settings = [
            each._replace(value=each.value.get("value")) if isinstance(each.value, dict) else each
            for each in json_settings(path, text, names)
        ]
    elif is_toml(text):
        settings = toml_settings(path, text, names)
    else:
        settings = _row_settings(path, text, declared or {}, names)
    for setting in settings:
        _check(setting, declared)
    return {setting.label: setting.value for setting in settings}


def write_values(
    path: str | Path, values: Params, about: Mapping[str, str | bool] | None = None
) -> None:
    """Write TOML, or OpenBench's lines if the name ends in ``.txt`` or ``.csv``.

    ``about`` says where the values came from. Only TOML has room for it.
    """
    if Path(path).suffix.lower() in (".txt", ".csv"):
        with_rows = (f"{_cell(name)}, {_cell(value)}\n" for name, value in flatten(values))
        write_file(path, "".join(with_rows))
        return
    lines = [f"format = {FORMAT}"]
    for key, fact in (about or {}).items():
        written = toml_text(fact) if isinstance(fact, str) else toml_value(fact)
        lines.append(f"{toml_key(key)} = {written}")
    lines += ["", "[params]", *(_assignment(name, value) for name, value in values.items())]
    write_file(path, "\n".join(lines) + "\n")


def flatten(values: Params) -> Iterator[tuple[str, Choice]]:
    """Yield every single value with its name.

    >>> list(flatten({"depth": 3, "w": [0.5, 1.5]}))
    [('depth', 3), ('w[0]', 0.5), ('w[1]', 1.5)]
    """
    for name, value in values.items():
        if isinstance(value, list):
            yield from ((f"{name}[{index}]", item) for index, item in enumerate(value))
        else:
            yield name, value


def is_json(text: str) -> bool:
    """Tell JSON by its first line that is no ``//`` comment."""
    lines = (line for _, line in content_lines(text, comments="") if not line.startswith("//"))
    return next(lines, "").startswith("{")


def json_settings(path: str | Path, text: str, declared: DeclaredNames) -> list[Setting]:
    """Return the members of a JSON object, such as weather-factory's ``config.json``."""
    try:
        members = json.loads(JSON_TEXT_OR_COMMENT.sub(r"\1", text))
        json.dumps(members, ensure_ascii=False).encode()  # Half a surrogate pair cannot be sent.
    except (ValueError, RecursionError) as error:
        raise ArenaError(f"{path} is not valid JSON: {error}.") from None
    if not members:
        raise ArenaError(f"{path} holds no parameters.")
    return [Setting(str(path), declared.match(name), value) for name, value in members.items()]


def is_toml(text: str) -> bool:
    """Tell TOML from lines of cells, by the first line that says something."""
    first = next((line for _, line in content_lines(text)), "")
    return bool(TOML_LINE.match(first))


def toml_settings(path: str | Path, text: str, declared: DeclaredNames) -> list[Setting]:
    """Return the ``[params]`` table, or the whole of a file that has no header."""
    document, lines, names = parse_toml(text, path), key_lines(text), declared.exact

    def where(key: str) -> str:
        return f"{path}, line {lines[key]}" if key in lines else str(path)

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
        raise ArenaError(
            f"{where(stray[0])}: {stray[0]!r} stands outside [params]. Move it below that."
        )
    settings: dict[str, Setting] = {}
    for key, value in table.items():
        if (name := declared.match(key)) in settings:
            raise ArenaError(f"{where(key)}: {name!r} is given twice.")
        settings[name] = Setting(where(key), name, value)
    if not settings:
        raise ArenaError(f"{path} holds no parameters.")
    return list(settings.values())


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


def _check(setting: Setting, declared: Mapping[str, Param] | None) -> None:
    where, name, value = setting
    if declared is None:
        items = value if isinstance(value, list) else [value]
        if not all(isinstance(item, Choice) for item in items):
            shown = printable(repr(value), 60)
            raise ArenaError(
                f"{where}: {name!r} must be a value or a list of numbers, not {shown}."
            )
    elif name not in declared:
        hint = suggest(name, declared)
        raise ArenaError(f"{where}: the bot has no parameter {printable(name, 60)!r}. {hint}")
    else:
        try:
            declared[name].check(value)
        except ValueError as error:
            raise ArenaError(f"{where}: {name!r} {error}.") from None


def _row_settings(
    path: str | Path, text: str, declared: Mapping[str, Param], names: DeclaredNames
) -> list[Setting]:
    given: dict[str, dict[int | None, Any]] = {}
    places: dict[str, str] = {}
    rows, headings = read_rows(path, text, names.knows)
    for line, cells in rows:
        where = f"{path}, line {line}"
        if "value" in headings[: len(cells) - 1] and len(cells) - 1 <= len(headings):
            cells = [cells[0], cells[1 + headings.index("value")]]
        if len(cells) != 2:
            raise ArenaError(
                f"{where}: expected 'name, value', not {printable(', '.join(cells), 60)!r}."
            )
        name, index = names.split(cells[0])
        values = given.setdefault(name, {})
        if index in values or (values and (index is None or None in values)):
            raise ArenaError(f"{where}: {cells[0]!r} is given twice.")
        places.setdefault(name, where)
        values[index] = read_value(cells[1], where, declared.get(name))
    return [
        Setting(places[name], name, values[None])
        if None in values
        else Setting(places[name], name, _vector(places[name], name, values, declared.get(name)))
        for name, values in given.items()
    ]


def _vector(
    where: str, name: str, numbers: Mapping[int | None, float], param: Param | None
) -> list[float]:
    default = param.default if param and isinstance(param.default, list) else None
    size = len(numbers) if default is None else len(default)
    if outside := [index for index in numbers if index not in range(size)]:
        raise ArenaError(
            f"{where}: {name}[{outside[0]}] does not fit; the indices run from 0 to {size - 1}."
        )
    return [numbers[i] if default is None else numbers.get(i, default[i]) for i in range(size)]


def _cell(value: Choice) -> str:
    if not isinstance(value, str):
        return toml_value(value)
    plain = not re.search(r'[,;\t"]|^#', value)
    return value if plain else '"' + value.replace('"', '""') + '"'


def _assignment(name: str, value: Any) -> str:
    line = f"{toml_key(name)} = {toml_value(value)}"
    if len(line) <= WIDTH or not isinstance(value, list):
        return line
    lines = [f"{toml_key(name)} = ["]
    for index, item in enumerate(value):
        if index == 0 or len(lines[-1]) + len(f" {item!r},") > WIDTH:
            lines.append("   ")
        lines[-1] += f" {item!r},"
    return "\n".join([*lines, "]"])
