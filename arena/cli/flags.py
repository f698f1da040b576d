"""The options that several commands share, so that each means the same everywhere."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args, get_origin

import click

from arena.conditions.declared import Conditions
from arena.conditions.keywords import Flag, declared, limits_of
from arena.runs.keywords import SittingKeywords
from protocol.errors import ArenaError

F = TypeVar("F", bound=Callable[..., Any])


class Number(click.ParamType):  # type: ignore[type-arg]  # It is not generic in click 8.2.
    """A number between two bounds. Unlike click's ranges, it refuses nan and leaves help tidy."""

    name = "number"
    reader: Any = click.FLOAT

    def __init__(self, low: float, high: float, *, exclusive: bool = False) -> None:
        self.low, self.high, self.exclusive = low, high, exclusive

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = self.reader.convert(value, param, ctx)
        if self.exclusive and not self.low < number < self.high:
            self.fail(f"give more than {self.low:,} and less than {self.high:,}, not {value}.")
        if not self.low <= number <= self.high:
            self.fail(f"give from {self.low:,} to {self.high:,}, not {value}.")
        return number


class Whole(Number):
    name = "n"
    reader = click.INT


COUNT = Whole(1, 10**12)
WORKERS = Whole(1, 1000)
SECONDS = Number(0, 10**9, exclusive=True)
FILE = click.Path(dir_okay=False, path_type=Path)

as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
moved_game = click.option("--game", metavar="FILE", help="Your own game, if its file has moved.")
NO_GAIN = 3
"""An exit status of its own, since errors have 1 and 2."""


def require_gain(shown: str) -> Callable[[F], F]:
    return click.option("--require-gain", is_flag=True, help=f"Exit with {NO_GAIN} unless {shown}.")


def _unless_served(context: click.Context, option: click.Parameter, db: Path | None) -> Path | None:
    """An arena has its own store, so there $ARENA_DB does not apply."""
    from_variable = context.get_parameter_source("db") is click.core.ParameterSource.ENVIRONMENT
    return None if from_variable and context.params.get("arena") else db


def declared_in(keywords: type, *names: str) -> Callable[[F], F]:
    """Add an option for each keyword of a kind, or for those named. One not given is None."""

    def decorate(command: F) -> F:
        for name, (kind, flag) in reversed(declared(keywords).items()):
            if flag and name in (names or [name]):
                command = _option(name, kind, flag)(command)
        return command

    return decorate


def shared(*names: str) -> Callable[[F], F]:
    """Add some of the options that all kinds of run have."""
    conditions, sitting = declared_in(Conditions, *names), declared_in(SittingKeywords, *names)
    return lambda command: conditions(sitting(command))


def _option(name: str, kind: Any, flag: Flag) -> Callable[[F], F]:
    word = (flag.name or name).replace("_", "-")
    plain, limits = limits_of(kind) or (next(iter(get_args(kind)), str), None)
    more: dict[str, Any] = {}
    if plain is bool:
        more = {"is_flag": True, "default": None}
    elif limits and plain in (int, float):
        low, high = limits.ge or limits.gt or 0, limits.le or limits.lt or 0
        number = Whole if plain is int else Number
        more = {"type": number(low, high, exclusive=limits.ge is None)}
    elif get_origin(plain) is Literal:
        more = {"type": click.Choice(get_args(plain), case_sensitive=False)}
    elif get_origin(plain) is tuple:
        more = {"type": get_args(plain)}
    elif flag.repeated:
        more = {"multiple": True, "callback": lambda context, option, given: list(given) or None}
    elif name == "db":
        more = {"type": FILE, "envvar": "ARENA_DB", "callback": _unless_served}
    default = flag.shown_default or ("on" if flag.default is True else flag.default)
    shown = f"  [default: {default:{',' * isinstance(default, int)}}]" if default else ""
    forms = f"--{word}/--no-{word}" if flag.negatable else f"--{word}"
    return click.option(forms, name, metavar=flag.metavar, help=flag.help + shown, **more)


seed = shared("seed")


def run_id(text: str) -> int | Literal["last"]:
    """Read a run's id."""
    if text.lower() == "last":
        return "last"
    if not re.fullmatch(r"[0-9]{1,15}", text):
        raise ArenaError(f"{text!r} is not an id. Give a number from `arena results`, or 'last'.")
    return int(text)
