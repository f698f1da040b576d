"""The options that several commands share, so that each means the same everywhere."""

import functools
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, get_args

import click

from arena.cli.venue import Venue
from arena.clocks import read_clock
from protocol.errors import ArenaError
from protocol.records import Clock, Pairing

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

seed = click.option("--seed", metavar="S", help="Any text. The same seed gives the same results.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
pairing = click.option(
    "--pairing",
    type=click.Choice(get_args(Pairing), case_sensitive=False),
    default="duplicate",
    show_default=True,
    help="How the games of a set share a deal.",
)
luck_adjust = click.option(
    "--luck-adjust", is_flag=True, help="Also take out the luck of the board cards."
)

VENUE = {
    "arena": click.option("--arena", metavar="URL", help="Use this running arena."),
    "db": click.option(
        "--db",
        type=FILE,
        envvar="ARENA_DB",
        help="The store.  [default: $ARENA_DB, or one in your data folder]",
    ),
    "workers": click.option(
        "--workers",
        type=WORKERS,
        help="Processes for each bot.  [default: one a core, up to 8]",
    ),
    "timeout": click.option(
        "--timeout",
        type=SECONDS,
        metavar="SECONDS",
        help="How long a bot may take over a turn, and to start.  [default: 300, and 60]",
    ),
    "cluster": click.option("--cluster", metavar="ADDRESS", help="Play on this Dask cluster."),
    "watch": click.option("--watch", is_flag=True, help="Show it in the terminal interface."),
    "mqtt": click.option("--mqtt", metavar="URL", help="Publish progress to this MQTT broker."),
}


def venue(*names: str) -> Callable[[F], F]:
    """Add the named options, or all, and pass them to the command as one ``venue``."""
    chosen = names or tuple(VENUE)

    def decorate(command: F) -> F:
        @functools.wraps(command)
        def gather(**arguments: Any) -> Any:
            given = click.get_current_context().get_parameter_source("db")
            if arguments.get("arena") and given is click.core.ParameterSource.COMMANDLINE:
                raise ArenaError(
                    "--db and --arena do not go together: that arena has its own store."
                )
            settings = {name: arguments.pop(name) for name in chosen}
            return command(venue=Venue(**settings), **arguments)

        return _with(gather, *(VENUE[name] for name in chosen))  # type: ignore[return-value]

    return decorate


def clock(command: F) -> F:
    """Add the time-control options, and pass them to the command as one ``clock``."""

    @functools.wraps(command)
    def gather(clock: str | None, move_time: float | None, margin: float, **arguments: Any) -> Any:
        return command(clock=read_clock(clock, move_time, margin), **arguments)

    return _with(  # type: ignore[return-value]
        gather,
        click.option("--clock", metavar="BASE+INC", help="Seconds a game, plus so many a move."),
        click.option("--move-time", type=SECONDS, metavar="SECONDS", help="Seconds for each move."),
        click.option(
            "--margin",
            type=Number(0, 10**6),
            default=Clock().margin,
            metavar="SECONDS",
            show_default=True,
            help="How far a bot may overstep its clock.",
        ),
    )


def run_id(text: str) -> int | None:
    """Read a run's id. ``last`` gives None, which the arena takes for the newest run."""
    if text.lower() == "last":
        return None
    if not re.fullmatch(r"[0-9]{1,15}", text):
        raise ArenaError(f"{text!r} is not an id. Give a number from `arena results`, or 'last'.")
    return int(text)


def _with(command: F, *options: Callable[[F], F]) -> F:
    for option in reversed(options):
        command = option(command)
    return command
