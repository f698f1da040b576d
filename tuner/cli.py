"""``arena tune``."""

from typing import Any

import click

from arena.cli import flags
from arena.cli.display import play_and_report
from tuner.keywords import TuningKeywords


@click.command()
@click.argument("game")
@click.argument("bot")
@flags.declared_in(TuningKeywords)
@flags.require_gain("the final test shows a gain")
@flags.as_json
def tune(game: str, bot: str, require_gain: bool, as_json: bool, **keywords: Any) -> None:
    """Tune a bot's parameters, and measure the gain on fresh deals.

    GAME and BOT are as for `arena match`. The bot's declared ranges and a budget are all that is
    needed. The opponent `self` makes the two sides of each perturbation play each other, and
    `start` is the bot at its starting values.
    """
    from arena.processes.process import Processes

    with Processes.preparing():
        from tuner.start import tune

        result = play_and_report(tune, game, bot, as_json=as_json, **keywords)
    if require_gain and not result.improved:
        raise click.exceptions.Exit(flags.NO_GAIN)
