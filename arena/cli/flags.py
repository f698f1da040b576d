"""The options that several commands share, so that each means the same everywhere."""

import functools
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, get_args

import click

from arena.cli.venue import Venue
from protocol.errors import ArenaError
from protocol.records import Clock, Pairing

F = TypeVar("F", bound=Callable[..., Any])


class Seconds(click.FloatRange):
    """A positive, finite time."""

    name = "seconds"

    def __init__(self) -> None:
        super().__init__(min=0, max=1e9, min_open=True)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        seconds = super().convert(value, param, ctx)
        if math.isnan(seconds):
            self.fail("it is not a number.", param, ctx)
        return seconds

    def _describe_range(self) -> str:
        return "x>0"


COUNT = click.IntRange(1, 10**12)

seed = click.option("--seed", metavar="S", help="Any text. The same seed gives the same results.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
pairing = click.option(
    "--pairing",
    type=click.Choice(get_args(Pairing), case_sensitive=False),
    default="duplicate",
    show_default=True,
    help="How the games of a set share a deal.",
)

VENUE = {
    "arena": click.option("--arena", metavar="URL", help="Use this running arena."),
    "db": click.option(
        "--db",
        type=click.Path(dir_okay=False, path_type=Path),
        envvar="ARENA_DB",
        help="The store.  [default: $ARENA_DB, or one in your data folder]",
    ),
    "workers": click.option(
        "--workers",
        type=click.IntRange(1, 1000),
        metavar="N",
        help="Processes for each bot.  [default: one a core, up to 8]",
    ),
    "timeout": click.option(
        "--timeout",
        type=Seconds(),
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
        click.option("--move-time", type=Seconds(), help="Seconds for each move."),
        click.option(
            "--margin",
            type=click.FloatRange(0, 1e6),
            default=Clock().margin,
            metavar="SECONDS",
            help="How far a bot may overstep its clock.  [default: 0.05]",
        ),
    )


def read_clock(text: str | None, move_time: float | None, margin: float) -> Clock | None:
    """Return the time control that ``BASE+INC`` or a time for each move describes, if either."""
    if math.isnan(margin):
        raise ArenaError("the margin is not a number.")
    if text is None:
        return None if move_time is None else Clock(per_move=move_time, margin=margin)
    if move_time is not None:
        raise ArenaError("give a clock or a move time, not both.")
    number = r"\s*(\d{1,8}(?:\.\d*)?|\.\d+)\s*"
    if not (found := re.fullmatch(f"{number}(?:\\+{number})?", text)) or not float(found[1]):
        raise ArenaError(f"cannot read the clock {text!r}. Write seconds, as in 10+0.1.")
    return Clock(base=float(found[1]), increment=float(found[2] or 0), margin=margin)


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
