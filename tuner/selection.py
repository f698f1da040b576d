"""Choosing what to tune, from where and within what: declarations, ``--params`` and patterns."""

import re
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import msgspec

from arena.files.reading import read_text
from arena.formats import paramfile
from protocol.errors import ArenaError, printable, suggest
from protocol.params import Param, Params
from tuner.space import Axis, Space, axes_of

SYNONYMS = {"default": "start", "value": "start", "min": "low", "max": "high"}
TYPES = {"int": True, "integer": True, "float": False}


class Entry(msgspec.Struct):
    """What a file says of one parameter. Whatever it leaves out stays as declared."""

    start: float | list[float] | None = None
    low: float | None = None
    high: float | None = None
    integer: bool | None = None
    log: bool | None = None
    frozen: bool = False
    c_end: float | None = None
    r_end: float | None = None


KEYS = Entry.__struct_fields__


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
    wanted = _matching("--only", only, axes) if only else {a.label for a, off in offered if not off}
    wanted -= _matching("--freeze", freeze, axes)
    order = {name: place for place, name in enumerate(declared)}
    axes = sorted((a for a in axes if a.label in wanted), key=lambda a: (order[a.name], a.index))
    if not axes:
        raise ArenaError(
            f"there is nothing to tune: every parameter of {bot} is frozen or has no room to move. "
            "Name a frozen one with --only."
        )
    return Space(axes, base)


def _matching(flag: str, patterns: Sequence[str], axes: list[Axis]) -> set[str]:
    """Return the labels that patterns name. Brackets are an element's, not a character class."""
    labels: set[str] = set()
    for pattern in (part.strip() for each in patterns for part in each.split(",")):
        glob = pattern.replace("[", "[[]")
        found = {a.label for a in axes if fnmatchcase(a.name, glob) or fnmatchcase(a.label, glob)}
        if not found:
            hint = suggest(pattern, {axis.name for axis in axes})
            raise ArenaError(f"{flag} {pattern!r} matches no parameter that can be tuned. {hint}")
        labels |= found
    return labels


def _read(
    file: str | Path, bot: str, declared: Mapping[str, Param], base: Params
) -> list[tuple[Axis, bool]]:
    """Return a file's axes, each with whether it is frozen, and put its starts into the base."""
    text = read_text(file)
    if paramfile.is_toml(text):
        items = [
            (str(file), *item) for item in paramfile.toml_entries(file, text, declared).items()
        ]
    else:
        items = [(at, cells[0], _cells(at, cells)) for at, cells in paramfile.rows(file, text)]
    offered = []
    seen: dict[str, set[int | None]] = {}
    for where, label, value in items:
        name, index = paramfile.split_element(label, declared)
        if name not in declared:
            shown = printable(name, 60)
            raise ArenaError(
                f"{where}: {bot} has no parameter {shown!r}. {suggest(name, declared)}"
            )
        earlier = seen.setdefault(name, set())
        if earlier and (index is None or earlier & {None, index}):
            raise ArenaError(f"{where}: {label!r} is given twice.")
        earlier.add(index)
        try:
            entry = _entry(value, declared[name])
            param = _narrowed(_element(declared[name], index), entry)
        except ValueError as error:
            reason = str(error)
            end = "" if reason.endswith((".", "?")) else "."
            raise ArenaError(f"{where}: {label!r}: {reason}{end}") from None
        if index is None:
            base[name] = declared[name].check(param.default)
        else:
            base[name][index] = _element(declared[name], index).check(param.default)
        for axis in axes_of(name, param):
            axis.index = axis.index if index is None else index
            axis.c_end, axis.r_end = entry.c_end, entry.r_end
            offered.append((axis, entry.frozen))
    return offered


def _cells(where: str, cells: list[str]) -> Any:
    """Read OpenBench's line, or fishtest's, which has no type; or a line of output."""
    rest, entry = cells[1:], dict[str, Any]()
    if len(rest) == 1:
        return paramfile.read_number(rest[0], where)
    if rest and re.fullmatch(r"[^\W\d]+", rest[0]) and len(rest) in (4, 6):
        kind = rest.pop(0)
        if kind.lower() not in TYPES:
            raise ArenaError(
                f"{where}: the type must be int or float, not {printable(kind, 30)!r}."
            )
        entry["integer"] = TYPES[kind.lower()]
    if len(rest) not in (3, 5):
        raise ArenaError(
            f"{where}: expected 'name, int|float, start, min, max, c_end, r_end', where the type "
            f"and the two gains are optional, but the line has {len(cells)} of these."
        )
    numbers = (paramfile.read_number(cell, where) for cell in rest)
    return entry | dict(zip(("start", "low", "high", "c_end", "r_end"), numbers))


def _entry(value: Any, declared: Param) -> Entry:
    if not isinstance(value, dict):
        value = {"start": value, "frozen": declared.frozen}
    fields = {}
    for key, item in value.items():
        field = SYNONYMS.get(key.lower(), key.lower())
        if field not in KEYS:
            raise ValueError(f"there is no key {key!r}. {suggest(key, KEYS)}")
        if field in fields:
            raise ValueError(f"{field} is given twice")
        fields[field] = item
    entry = msgspec.convert(fields, Entry)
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


def _narrowed(declared: Param, entry: Entry) -> Param:
    """Return the declaration as the entry changes it, or raise ValueError with the reason."""
    low = declared.low if entry.low is None else entry.low
    high = declared.high if entry.high is None else entry.high
    start = declared.default if entry.start is None else entry.start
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
        declared.check(start)
        return Param(start, low, high, integer, log)
    except ValueError as error:
        reason = str(error).removeprefix("the default ")
        raise ValueError(f"the start {reason}" if reason.startswith("must") else reason) from None
