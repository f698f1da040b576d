"""The ``NAME:key=value,...`` notation, and building a game or bot from its options."""

import inspect
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from types import UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin

import msgspec

from arena.files.reading import user_path
from protocol.errors import ArenaError, suggest
from protocol.params import SWITCHES

T = TypeVar("T")
KEY = r"[\w.\[\]-]+"
SPACED_KEY = r"[\w.()\[\] '+*/%&#-]+"


def split_options(text: str) -> tuple[str, dict[str, str]]:
    """Split a name from its options. A comma starts an option only if ``key=`` follows it.

    >>> split_options("mia:nodes=500,params=a,b.toml")
    ('mia', {'nodes': '500', 'params': 'a,b.toml'})
    """
    name, rest = split_at_colon(text)
    return name.strip(), parse_options(rest, text)


def split_at_colon(text: str) -> tuple[str, str]:
    """Return what stands before and after the first colon that is not a drive's.

    >>> split_at_colon("C:/bots/ann:depth=2")
    ('C:/bots/ann', 'depth=2')
    """
    drive = text[:3] if re.match(r"[A-Za-z]:[\\/]", text) else ""
    before, _, after = text.removeprefix(drive).partition(":")
    return drive + before, after


def parse_options(text: str, whole: str, key_form: str = KEY) -> dict[str, str]:
    """Read ``key=value,...``, which is part of the whole that errors quote."""
    options: dict[str, str] = {}
    for item in re.split(rf",(?=\s*{key_form}\s*=)", text) if text.strip() else ():
        key, equals, value = (part.strip() for part in item.partition("="))
        if not key or not equals:
            raise ArenaError(f"cannot read {item!r} in {whole!r}. Write options as key=value.")
        if key in options:
            raise ArenaError(f"{key!r} is given twice in {whole!r}.")
        options[key] = value
    return options


def plain_key(name: str) -> str:
    """Return a name as it is easily typed.

    >>> plain_key("Mobility (Middle Game)")
    'mobility_middle_game'
    """
    return "_".join(re.findall(r"[^\W_]+", name.lower())) or name


def option_names(factory: type) -> dict[str, inspect.Parameter]:
    """Return the options that a class's constructor takes by name."""
    if all(getattr(factory, x) is getattr(object, x) for x in ("__init__", "__new__")):
        return {}  # Reading the signature of `object` would add 10 ms to every start.
    named = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
    parameters = inspect.signature(factory).parameters
    return {
        name: _evaluated(each, factory) for name, each in parameters.items() if each.kind in named
    }


def _evaluated(parameter: inspect.Parameter, factory: type) -> inspect.Parameter:
    """Evaluate one annotation that is text. Another may be meant for a type checker alone."""
    if not isinstance(parameter.annotation, str):
        return parameter
    constructor = inspect.unwrap(inspect.getattr_static(factory, "__init__"))
    try:
        kind = eval(parameter.annotation, getattr(constructor, "__globals__", {}))
    except Exception:
        return parameter
    return parameter.replace(annotation=kind)


def construct(factory: type[T], label: str, options: Mapping[str, Any]) -> T:
    """Call a constructor with converted options."""
    known = option_names(factory)
    arguments = {}
    for key, value in options.items():
        parameter = known.get(key.replace("-", "_"))
        if parameter is None:
            raise ArenaError(f"{label} has no parameter {key!r}. {suggest(key, known)}")
        try:
            arguments[parameter.name] = _convert(value, parameter)
        except msgspec.ValidationError as error:
            shown = f"={value}" if isinstance(value, str) else ""
            words = _words(parameter.annotation)
            advice = suggest(str(value), words) if words else f"{error}."
            raise ArenaError(f"{label}: cannot use {key}{shown}. {advice}") from None
    for name, parameter in known.items():
        if parameter.default is parameter.empty and name not in arguments:
            raise ArenaError(f"{label} needs the option {name!r}, as in {label}:{name}=...")
    return factory(**arguments)


def _words(kind: Any) -> list[str]:
    """Return the choices of a ``Literal``, which may be optional."""
    literals = [each for each in (kind, *get_args(kind)) if get_origin(each) is Literal]
    return [str(word) for literal in literals for word in get_args(literal)]


def _convert(value: Any, parameter: inspect.Parameter) -> Any:
    kind = parameter.annotation
    if kind is parameter.empty or isinstance(kind, str):
        simple = isinstance(parameter.default, bool | int | float)
        kind = type(parameter.default) if simple else Any
    if kind in (bool, bool | None) and isinstance(value, str):
        value = SWITCHES.get(value.lower(), value)
    return _convert_to(value, kind)


def _convert_to(value: Any, kind: Any) -> Any:
    try:
        return msgspec.convert(value, kind, strict=False, dec_hook=_convert_path)
    except TypeError as error:  # msgspec takes no union with a Path, such as str | Path.
        for member in get_args(kind) if get_origin(kind) in (Union, UnionType) else ():
            with suppress(msgspec.ValidationError):
                return _convert_to(value, member)
        raise msgspec.ValidationError(f"An option cannot be of type {kind}") from error


def _convert_path(kind: type, value: Any) -> Path:
    if kind is not Path:
        raise TypeError(f"An option cannot be of type {kind.__name__}")
    return user_path(value)
