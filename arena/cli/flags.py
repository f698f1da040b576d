"""The options that several commands share, so that each means the same everywhere."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args

import click

from arena.conditions.sandbox_limits import MEMORY_MEGABYTES, PROCESSES
from arena.runs.defaults import MARGIN
from protocol.errors import ArenaError
from protocol.records import LuckTerms, Pairing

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
moved_game = click.option("--game", metavar="FILE", help="Your own game, if its file has moved.")
pairing = click.option(
    "--pairing",
    type=click.Choice(get_args(Pairing), case_sensitive=False),
    default="duplicate",
    show_default=True,
    help="How the games of a set share a deal.",
)
luck_adjust = click.option(
    "--luck-adjust", is_flag=True, help="In poker, also take out the luck that pairing leaves."
)
luck_terms = click.option(
    "--luck-terms",
    type=click.Choice(get_args(LuckTerms), case_sensitive=False),
    default="all",
    show_default=True,
    help="Which luck that is: of all cards and the bots' stated draws, or of the board alone.",
)


def _unless_served(context: click.Context, option: click.Parameter, db: Path | None) -> Path | None:
    """An arena has its own store, so there $ARENA_DB does not apply."""
    from_variable = context.get_parameter_source("db") is click.core.ParameterSource.ENVIRONMENT
    return None if from_variable and context.params.get("arena") else db


SHARED = {
    "arena": click.option("--arena", metavar="URL", help="Use this running arena."),
    "db": click.option(
        "--db",
        type=FILE,
        envvar="ARENA_DB",
        callback=_unless_served,
        help="The store.  [default: $ARENA_DB, or one in your data folder]",
    ),
    "workers": click.option(
        "--workers",
        type=WORKERS,
        help="Processes for each bot, or a referee's games at once.  [default: one a core; "
        "for a bot, up to 8]",
    ),
    "timeout": click.option(
        "--timeout",
        type=SECONDS,
        metavar="SECONDS",
        help="How long a bot's turn or a referee's game may take, and a bot to start.  "
        "[default: 300, and 60]",
    ),
    "sandbox": click.option(
        "--sandbox", is_flag=True, help="Let each bot reach only its own files and the arena."
    ),
    "sandbox_memory": click.option(
        "--sandbox-memory",
        type=Whole(64, 10**7),
        metavar="MB",
        help=f"The memory of each sandbox.  [default: {MEMORY_MEGABYTES}]",
    ),
    "sandbox_processes": click.option(
        "--sandbox-processes",
        type=Whole(8, 10**5),
        help=f"The processes and threads of each sandbox.  [default: {PROCESSES}]",
    ),
    "referees": click.option(
        "--referees",
        type=WORKERS,
        help="Processes that referee, and share the workers.  [default: one, until more would pay]",
    ),
    "cluster": click.option("--cluster", metavar="ADDRESS", help="Play on this Dask cluster."),
    "watch": click.option("--watch", is_flag=True, help="Show it in the terminal interface."),
    "mqtt": click.option("--mqtt", metavar="URL", help="Publish progress to this MQTT broker."),
}


def shared(*names: str) -> Callable[[F], F]:
    """Add the named options of those that say where a run is played, or all of them."""
    return _together(*(SHARED[name] for name in names or SHARED))


def clock(command: F) -> F:
    """Add the options of a time control."""
    return _together(
        click.option(
            "--clock",
            metavar="[MOVES/]BASE+INC",
            help="Seconds a game, or for every so many moves, plus so many a move.",
        ),
        click.option("--move-time", type=SECONDS, metavar="SECONDS", help="Seconds for each move."),
        click.option(
            "--margin",
            type=Number(0, 10**6),
            default=MARGIN,
            metavar="SECONDS",
            show_default=True,
            help="How far a bot may overstep its clock.",
        ),
    )(command)


def adjudication(command: F) -> F:
    """Add the options that end games early."""
    return _together(
        click.option(
            "--resign",
            metavar="RULE",
            help="Resign for a bot whose scores stay low, as in movecount=3,score=400.",
        ),
        click.option(
            "--draw",
            metavar="RULE",
            help="Draw when scores stay level, as in movenumber=40,movecount=8,score=10.",
        ),
        click.option("--max-moves", type=COUNT, help="Draw after so many moves by each bot."),
    )(command)


def run_id(text: str) -> int | Literal["last"]:
    """Read a run's id."""
    if text.lower() == "last":
        return "last"
    if not re.fullmatch(r"[0-9]{1,15}", text):
        raise ArenaError(f"{text!r} is not an id. Give a number from `arena results`, or 'last'.")
    return int(text)


def _together(*options: Callable[[F], F]) -> Callable[[F], F]:
    def decorate(command: F) -> F:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate
