"""Parameter files: the values of ``--out`` and ``params=FILE``, and the ranges of ``--params``.

A file is TOML, OpenBench's ``name, value`` lines, or weather-factory's JSON. Its content
tells which.
"""

import json
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from arena.files.reading import content_lines, read_text
from arena.files.toml import parse_toml
from arena.files.writing import write_file
from arena.formats.param_cells import range_columns, read_range, read_value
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


class Setting(NamedTuple):
    """What a file says of one parameter, or of one number of a vector."""

    where: str
    """The file, and the line of a row, for errors."""
    label: str
    name: str
    index_: int | None
    """The label's two parts, as in ``weights[3]``."""
    value: Any
    """A value, or the keys of a range."""
    text: str | None = None
    """A value as it is written, if the format does not tell numbers from words."""


class DeclaredNames:
    """Finds the parameter that a file means, whatever its letter case and punctuation."""

    def __init__(self, names: Iterable[str], labels: Mapping[str, str] = {}) -> None:
        self.exact = {name: name for name in names} | {v: name for name, v in labels.items()}
        self._alike: defaultdict[str, set[str]] = defaultdict(set)
        for spelt, name in self.exact.items():
            self._alike[spelt.lower()].add(name)
            self._alike[_spelling(spelt)].add(name)

    @classmethod
    def of(cls, declared: Mapping[str, Param]) -> "DeclaredNames":
        return cls(declared, {name: each.label for name, each in declared.items() if each.label})

    def match(self, name: str) -> str:
        """Return the declared name that is spelt so, or the only one alike, or else the name."""
        name = name.strip()
        alike = self._alike.get(name.lower()) or self._alike.get(_spelling(name), set())
        return self.exact.get(name) or (next(iter(alike)) if len(alike) == 1 else name)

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


def read_settings(
    path: str | Path,
    declared: Mapping[str, Param] | None = None,
    *,
    bot: str = "the bot",
    ranges: bool = False,
) -> list[Setting]:
    """Return what a file of any format says. Its rows are read as ranges, or else as values.

    With the bot's declarations, names match in any letter case, and no other name is allowed.
    """
    text, names = read_text(path, megabytes=MAX_MEGABYTES), DeclaredNames.of(declared or {})
    if (table := _keyed_table(path, text, names)) is None:
        settings = list(_row_settings(path, text, declared or {}, names, ranges))
    else:
        settings = []
        for key, value in table.items():
            name, index = names.split(key) if declared else (key.strip(), None)
            settings.append(Setting(str(path), key.strip(), name, index, value))
    if not settings:
        raise ArenaError(f"{path} holds no parameters.")
    seen: defaultdict[str, set[int | None]] = defaultdict(set)
    for where, label, name, index, *_ in settings:
        if declared is not None and name not in declared:
            hint = suggest(name, declared)
            raise ArenaError(f"{where}: {bot} has no parameter {printable(name, 60)!r}. {hint}")
        if seen[name] and (index is None or seen[name] & {None, index}):
            raise ArenaError(f"{where}: {label!r} is given twice.")
        seen[name].add(index)
    return settings


def read_values(path: str | Path, declared: Mapping[str, Param] | None = None) -> Params:
    """Return a file's values by name.

    With the bot's declarations, the values are checked, and a file may set some of a vector's
    numbers and leave the others at their defaults.
    """
    given: dict[str, tuple[str, dict[int | None, Any]]] = {}
    for where, _, name, index, value, _ in read_settings(path, declared):
        plain = value.get("value", value) if isinstance(value, dict) else value
        if declared and isinstance(plain, str):
            plain = declared[name].parse(plain)
        given.setdefault(name, (where, {}))[1][index] = plain
    values = {}
    for name, (where, parts) in given.items():
        param = (declared or {}).get(name)
        values[name] = parts[None] if None in parts else _vector(where, name, parts, param)
        _check(where, name, values[name], param)
    return values


def write_values(
    path: str | Path, values: Params, about: Mapping[str, str | bool] | None = None
) -> None:
    """Write TOML, or OpenBench's lines if the name ends in ``.txt`` or ``.csv``.

    ``about`` says where the values came from. Only TOML has room for it.
    """
    text = values_text(values, about, as_lines=holds_lines(path))
    write_file(path, text.encode(errors="replace"))  # A command may name files in any encoding.


def holds_lines(path: str | Path) -> bool:
    return Path(path).suffix.lower() in (".txt", ".csv")


def values_text(
    values: Params, about: Mapping[str, str | bool] | None = None, *, as_lines: bool
) -> str:
    if as_lines:
        return "".join(f"{_cell(name)}, {_cell(value)}\n" for name, value in flatten(values))
    import tomli_w

    return tomli_w.dumps({"format": FORMAT, **(about or {}), "params": values})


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


def _keyed_table(path: str | Path, text: str, names: DeclaredNames) -> dict[str, Any] | None:
    """Return the parameters of JSON or TOML, or None if the first line is one of cells."""
    lines = (line for _, line in content_lines(text) if not line.startswith("//"))
    if (first := next(lines, "")).startswith("{"):
        return _json_table(path, text)
    return _toml_table(path, text, names.exact) if TOML_LINE.match(first) else None


def _json_table(path: str | Path, text: str) -> dict[str, Any]:
    """Return the members of a JSON object, such as weather-factory's ``config.json``."""
    try:
        members: dict[str, Any] = json.loads(JSON_TEXT_OR_COMMENT.sub(r"\1", text))
        json.dumps(members, ensure_ascii=False).encode()  # Half a surrogate pair cannot be sent.
    except (ValueError, RecursionError) as error:
        raise ArenaError(f"{path} is not valid JSON: {error}.") from None
    return members


def _toml_table(path: str | Path, text: str, names: Collection[str]) -> dict[str, Any]:
    """Return the ``[params]`` table, or the whole of a file that has no header."""
    document = parse_toml(text, path)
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
        return {k: v for k, v in document.items() if k in names or k.lower() != "format"}
    if stray := [k for k in names if k in document and k not in HEADER]:
        raise ArenaError(f"{path}: {stray[0]!r} stands outside [params]. Move it below that.")
    return table


def _row_settings(
    path: str | Path, text: str, declared: Mapping[str, Param], names: DeclaredNames, ranges: bool
) -> Iterator[Setting]:
    table = read_rows(path, text, names.knows)
    # A file that is read to declare parameters is read again once they are declared.
    rows, headings = range_columns(path, table, quiet=not declared) if ranges else table
    for line, (label, *cells) in rows:
        where, (name, index) = f"{path}, line {line}", names.split(label)
        if ranges:
            value = read_range(where, cells, headings, declared.get(name))
            yield Setting(where, label, name, index, value)
            continue
        if "value" in headings[: len(cells)] and len(cells) <= len(headings):
            text = cells[headings.index("value")]
        elif len(cells) == 1:
            text = cells[0]
        else:
            shown = printable(", ".join([label, *cells]), 60)
            raise ArenaError(f"{where}: expected 'name, value', not {shown!r}.")
        yield Setting(where, label, name, index, read_value(text, where, declared.get(name)), text)


def _check(where: str, name: str, value: Any, param: Param | None) -> None:
    if param:
        try:
            param.check(value)
        except ValueError as error:
            raise ArenaError(f"{where}: {name!r} {error}.") from None
    elif not all(isinstance(v, Choice) for v in (value if isinstance(value, list) else [value])):
        shown = printable(repr(value), 60)
        raise ArenaError(f"{where}: {name!r} must be a value or a list of numbers, not {shown}.")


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
        return json.dumps(value)
    plain = not re.search(r'[,;\t"]|^#', value)
    return value if plain else '"' + value.replace('"', '""') + '"'
