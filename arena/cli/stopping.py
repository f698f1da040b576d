"""The options that ask for a sequential test."""

import functools
from collections.abc import Callable
from typing import Any, Literal

import click

from arena.cli.flags import Number
from protocol.errors import ArenaError
from protocol.records import Stop

RATE = Number(0, 0.5, exclusive=True)
Bounds = tuple[float, float] | None


def stop_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options, and pass them to the command as one ``stop``."""

    @click.option(
        "--sprt",
        type=(float, float),
        metavar="ELO0 ELO1",
        help="Stop once the first bot's Elo gain is known to be the one or the other.",
    )
    @click.option(
        "--sprt-model",
        type=click.Choice(["normalised", "logistic"], case_sensitive=False),
        help="The Elo scale of --sprt.  [default: normalised]",
    )
    @click.option(
        "--sequential",
        type=(float, float),
        metavar="LOW HIGH",
        help="The same for the first bot's mean payoff, as in poker.",
    )
    @click.option("--alpha", type=RATE, help="The test's false-positive rate.  [default: 0.05]")
    @click.option("--beta", type=RATE, help="Its false-negative rate.  [default: 0.05]")
    @functools.wraps(command)
    def gather(
        sprt: Bounds,
        sprt_model: Literal["normalised", "logistic"] | None,
        sequential: Bounds,
        alpha: float | None,
        beta: float | None,
        **arguments: Any,
    ) -> None:
        if sprt and sequential:
            raise ArenaError("give --sprt or --sequential, not both.")
        if sprt_model and not sprt:
            raise ArenaError("--sprt-model needs --sprt ELO0 ELO1.")
        rates = {name: rate for name, rate in [("alpha", alpha), ("beta", beta)] if rate}
        stop = None
        if sprt:
            stop = Stop(sprt_model or "normalised", *sprt, **rates)
        elif sequential:
            stop = Stop("payoff", *sequential, **rates)
        elif rates:
            raise ArenaError(f"--{min(rates)} needs a test: --sprt or --sequential.")
        command(stop=stop, **arguments)

    return gather
