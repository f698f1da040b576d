"""Choosing what to tune, from where and within what: declarations, ``--params`` and patterns."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import msgspec

from arena.formats.param_cells import SYNONYMS
from arena.formats.paramfile import DeclaredNames, Setting, read_settings
from protocol.errors import ArenaError, suggest
from protocol.params import Choice, Param, Params, constant
from tuner.space import Axis, Space, axes_of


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
    values_file: str | None = None,
    only: Sequence[str] = (),
    freeze: Sequence[str] = (),
) -> Space:
    """Return the space to search. ``given`` are the values that the bot was started with.

    Its spellings leave out a program's own options, unless they are tuned or in either file.
    """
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
    settings = [] if file is None else read_settings(file, current, bot=bot, ranges=True)
    if file is None:
        offered = [(a, p.frozen) for name, p in current.items() for a in axes_of(name, p)]
    else:
        offered = _read(settings, current, base)
    axes = [axis for axis, _ in offered]
    if only:
        wanted = _matching("--only", only, axes, declared)
    else:
        wanted = {axis.label for axis, frozen in offered if not frozen}
    wanted -= _matching("--freeze", freeze, axes, declared)
    order = {name: place for place, name in enumerate(declared)}
    axes = sorted((a for a in axes if a.label in wanted), key=lambda a: (order[a.name], a.index))
    if not axes:
        raise ArenaError(
            f"there is nothing to tune: every parameter of {bot} is frozen or has no room to move. "
            "Name a frozen one with --only."
        )
    space = Space(axes, base)
    for name, param in declared.items():
        if name in space.columns or not param.label:
            space.spellings[name] = param.label or name
    for each in [*(read_settings(values_file, declared) if values_file else ()), *settings]:
        space.spellings[each.name] = each.label if each.index_ is None else each.name
    return space


def read_declarations(file: str | Path) -> dict[str, Param]:
    """Return the parameters that a ``--params`` file declares, for a bot that cannot itself."""
    declared = {}
    for where, label, _, _, value, _ in read_settings(file, ranges=True):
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
    flag: str, patterns: Sequence[str], axes: list[Axis], declared: Mapping[str, Param]
) -> set[str]:
    """Return the labels that patterns name. Brackets are an element's, not a character class."""
    labels: set[str] = set()
    names = DeclaredNames.of(declared)
    by_name = {name for name, param in declared.items() if param.by_name and flag == "--only"}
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
    settings: list[Setting], declared: Mapping[str, Param], base: Params
) -> list[tuple[Axis, bool]]:
    """Return a file's axes, each with whether it is frozen, and put its starts into the base."""
    offered = []
    for where, label, name, index, value, _ in settings:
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


@contextmanager
def _blaming(where: str, label: str) -> Iterator[None]:
    """Give a ValueError its place in the file."""
    try:
        yield
    except ValueError as error:
        reason = str(error)
        end = "" if reason.endswith((".", "?")) else "."
        raise ArenaError(f"{where}: {label!r}: {reason}{end}") from None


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
