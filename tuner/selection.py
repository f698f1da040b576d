"""Choosing what to tune, from where and within what: declarations, ``--params`` and patterns."""

import re
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import msgspec

from arena.files.reading import read_text
from arena.formats import paramfile
from arena.formats.param_rows import read_rows
from arena.formats.paramfile import DeclaredNames, Setting, read_value
from protocol.errors import ArenaError, printable, suggest
from protocol.params import SWITCHES, Choice, Param, Params, constant
from tuner.space import Axis, Space, axes_of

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


class RangeEntry(msgspec.Struct):
    """What a file says of one parameter. Whatever it leaves out stays as declared."""

    start: bool | int | float | str | list[float] | None = None
    low: float | None = None
    high: float | None = None
    integer: bool | None = None
    log: bool | None = None
    frozen: bool = False
    c_end: float | None = None
    r_end: float | None = None
    choices: list[Choice] | None = None


KEYS = RangeEntry.__struct_fields__


def choose_space(
    bot: str,
    declared: Mapping[str, Param],
    given: Params,
    *,
    file: str | Path | None = None,
    only: Sequence[str] = (),
    freeze: Sequence[str] = (),
) -> Space:
    """Return the space to search. ``given`` are the values that the bot was started with."""
    if not declared:
        raise ArenaError(
            f"{bot} declares no parameters, so there is nothing to tune. A Python bot declares "
            'them as params = {"bluff": Param(0.1, low=0.0, high=1.0)}.'
        )
    current = {
        name: msgspec.structs.replace(param, default=given.get(name, param.default))
        for name, param in declared.items()
    }
    base = {name: param.check(param.default) for name, param in current.items()}
    if file is None:
        offered = [(a, p.frozen) for name, p in current.items() for a in axes_of(name, p)]
    else:
        offered = _read(file, bot, current, base)
    axes = [axis for axis, _ in offered]
    if only:
        wanted = _matching("--only", only, axes, {n for n, p in declared.items() if p.by_name})
    else:
        wanted = {axis.label for axis, frozen in offered if not frozen}
    wanted -= _matching("--freeze", freeze, axes)
    order = {name: place for place, name in enumerate(declared)}
    axes = sorted((a for a in axes if a.label in wanted), key=lambda a: (order[a.name], a.index))
    if not axes:
        raise ArenaError(
            f"there is nothing to tune: every parameter of {bot} is frozen or has no room to move. "
            "Name a frozen one with --only."
        )
    return Space(axes, base)


def read_declarations(file: str | Path) -> dict[str, Param]:
    """Return the parameters that a ``--params`` file declares, for a bot that cannot itself."""
    declared = {}
    for where, label, value in _settings(file, {}, DeclaredNames(())):
        with _blaming(where, label):
            declared[label] = _declaration(_entry(value, frozen=True))
    return declared


def _declaration(entry: RangeEntry) -> Param:
    """A range with no start begins in its middle. A value with no range is only passed on."""
    start: Any = entry.start
    if entry.choices or isinstance(start, bool):
        first = entry.choices[0] if entry.choices and start is None else start
        return Param(first, frozen=entry.frozen, choices=entry.choices)
    if entry.low is None and entry.high is None and start is not None:
        return constant(start)
    if entry.low is None or entry.high is None:
        raise ValueError("give both low and high, since the bot declares no range")
    if start is None:
        middle = (entry.low + entry.high) / 2
        start = round(middle) if entry.integer else middle
    return Param(start, entry.low, entry.high, bool(entry.integer), bool(entry.log), entry.frozen)


def _matching(
    flag: str, patterns: Sequence[str], axes: list[Axis], by_name: Container[str] = ()
) -> set[str]:
    """Return the labels that patterns name. Brackets are an element's, not a character class."""
    labels: set[str] = set()
    names = DeclaredNames(axis.name for axis in axes)
    for pattern in (part.strip() for each in patterns for part in each.split(",")):
        glob, whole = pattern.replace("[", "[[]"), names.match(pattern)
        found = {
            a.label
            for a in axes
            if (a.name == whole and "*" not in pattern)
            or (a.name not in by_name and (fnmatchcase(a.name, glob) or fnmatchcase(a.label, glob)))
        }
        if not found:
            hint = suggest(pattern, {axis.name for axis in axes})
            raise ArenaError(f"{flag} {pattern!r} matches no parameter that can be tuned. {hint}")
        labels |= found
    return labels


def _read(
    file: str | Path, bot: str, declared: Mapping[str, Param], base: Params
) -> list[tuple[Axis, bool]]:
    """Return a file's axes, each with whether it is frozen, and put its starts into the base."""
    names = DeclaredNames(declared)
    offered = []
    seen: dict[str, set[int | None]] = {}
    for where, label, value in _settings(file, declared, names):
        name, index = names.split(label)
        if name not in declared:
            shown = printable(name, 60)
            raise ArenaError(
                f"{where}: {bot} has no parameter {shown!r}. {suggest(name, declared)}"
            )
        earlier = seen.setdefault(name, set())
        if earlier and (index is None or earlier & {None, index}):
            raise ArenaError(f"{where}: {label!r} is given twice.")
        earlier.add(index)
        with _blaming(where, label):
            entry = _entry(value, declared[name].frozen)
            param = _narrowed(_element(declared[name], index), entry)
        if index is None:
            base[name] = declared[name].check(param.default)
        else:
            base[name][index] = _element(declared[name], index).check(param.default)
        for axis in axes_of(name, param):
            axis.index = axis.index if index is None else index
            axis.c_end, axis.r_end = entry.c_end, entry.r_end
            offered.append((axis, entry.frozen))
    return offered


def _settings(
    file: str | Path, declared: Mapping[str, Param], names: DeclaredNames
) -> list[Setting]:
    text = read_text(file, megabytes=paramfile.MAX_MEGABYTES)
    if paramfile.is_json(text):
        return paramfile.json_settings(file, text, names)
    if paramfile.is_toml(text):
        return paramfile.toml_settings(file, text, names)
    return list(_row_settings(file, text, declared, names))


@contextmanager
def _blaming(where: str, label: str) -> Iterator[None]:
    """Give a ValueError its place in the file."""
    try:
        yield
    except ValueError as error:
        reason = str(error)
        end = "" if reason.endswith((".", "?")) else "."
        raise ArenaError(f"{where}: {label!r}: {reason}{end}") from None


def _row_settings(
    file: str | Path, text: str, declared: Mapping[str, Param], names: DeclaredNames
) -> Iterator[Setting]:
    rows, headings = read_rows(file, text, names.knows)
    keys = [SYNONYMS.get(heading, heading) for heading in headings]
    headed = len(set(keys)) == len(keys) > 1 and set(keys) <= {"type", *KEYS}
    if not headed:
        _refuse_unknown_columns(file, keys)
    for line, (label, *cells) in rows:
        where, param = f"{file}, line {line}", declared.get(names.split(label)[0])
        # OpenBench's lines may leave the type out, even under a heading for it.
        untyped = keys[:1] == ["type"] and any(re.match(r"[-+.\d]", cell) for cell in cells[:1])
        if headed and not untyped and len(cells) <= len(keys):
            yield Setting(where, label, _by_heading(where, dict(zip(keys, cells)), param))
        elif len(cells) == 1:
            yield Setting(where, label, read_value(cells[0], where, param))
        else:
            yield Setting(where, label, _by_place(where, cells))


def _refuse_unknown_columns(file: str | Path, keys: list[str]) -> None:
    """Headings that we do not know are harmless only if the rest are in OpenBench's order."""
    unknown = [key for key in keys if key not in ("", "type", *KEYS)]
    named = [key for key in keys if key]
    places = ("type", *PLACES) if len(named) % 2 == 0 else PLACES
    in_order = all(key in (place, *unknown) for key, place in zip(named, places))
    if unknown and len(named) - len(unknown) > 1 and not in_order:
        raise ArenaError(
            f"{file}: there is no column {printable(unknown[0], 60)!r}. {suggest(unknown[0], KEYS)}"
        )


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


def _entry(value: Any, frozen: bool) -> RangeEntry:
    if not isinstance(value, dict):
        value = {"start": value, "frozen": frozen}
    fields = {}
    for key, item in value.items():
        field = SYNONYMS.get(key.lower(), key.lower())
        if field not in KEYS:
            raise ValueError(f"there is no key {key!r}. {suggest(key, KEYS)}")
        if field in fields:
            raise ValueError(f"{field} is given twice")
        fields[field] = item
    entry = msgspec.convert(fields, RangeEntry)
    for name, gain in (("c_end", entry.c_end), ("r_end", entry.r_end)):
        if gain is not None and not 0 < gain < float("inf"):
            raise ValueError(f"{name} must be positive, not {gain:g}")
    return entry


def _element(declared: Param, index: int | None) -> Param:
    if index is None:
        return declared
    if not isinstance(declared.default, list):
        raise ValueError("the parameter is not a vector")
    if index >= len(declared.default):
        raise ValueError(f"the indices run from 0 to {len(declared.default) - 1}")
    return msgspec.structs.replace(declared, default=declared.default[index])


def _narrowed(declared: Param, entry: RangeEntry) -> Param:
    """Return the declaration as the entry changes it, or raise ValueError with the reason."""
    low = declared.low if entry.low is None else entry.low
    high = declared.high if entry.high is None else entry.high
    start: Any = declared.default if entry.start is None else entry.start
    if declared.choices and (entry.log or (low, high) != (declared.low, declared.high)):
        raise ValueError("a switch or a choice takes no low, high or log")
    if entry.choices not in (None, declared.choices):
        raise ValueError("its choices are not those that the bot declares")
    if low > high:
        raise ValueError(f"low {low:g} is above high {high:g}")
    if not declared.low <= low <= high <= declared.high:
        raise ValueError(
            f"the range {low:g} to {high:g} is not within the one that the bot declares, "
            f"{declared.low:g} to {declared.high:g}"
        )
    if isinstance(declared.default, list) and not isinstance(start, list):
        start = [start] * len(declared.default)
    integer = declared.integer or bool(entry.integer)
    log = declared.log if entry.log is None else entry.log
    try:
        return Param(declared.check(start), low, high, integer, log, choices=declared.choices)
    except ValueError as error:
        reason = str(error).removeprefix("the default ")
        raise ValueError(f"the start {reason}" if reason.startswith("must") else reason) from None
