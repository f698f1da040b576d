"""``arena tune``."""

from typing import Any

import click

from arena.cli import flags
from arena.cli.display import play_and_report
from tuner import defaults

NO_GAIN = 3
"""An exit status of its own, since errors have 1 and 2."""


@click.command()
@click.argument("game")
@click.argument("bot")
@click.option(
    "--opponent",
    multiple=True,
    metavar="BOT|self|start",
    help="Whom to play; repeat it for a pool.  [default: self in win/loss games, else start]",
)
@click.option(
    "--games",
    type=flags.COUNT,
    default=defaults.GAMES,
    help=f"The budget.  [default: {defaults.GAMES:,}]",
)
@click.option(
    "--optimizer",
    default=defaults.OPTIMIZER,
    metavar="NAME",
    help="rspsa-fit, rspsa, rspsa-paper, rfdsa, spsa, fdsa or fishtest, with any settings after "
    f"a colon.  [default: {defaults.OPTIMIZER}]",
)
@click.option(
    "--params",
    metavar="FILE",
    help="What to tune, with starts and ranges: TOML, or OpenBench or fishtest lines.",
)
@click.option("--only", multiple=True, metavar="PATTERN", help="Tune only these, even if frozen.")
@click.option("--freeze", multiple=True, metavar="PATTERN", help="Leave these as they start.")
@click.option(
    "--out",
    metavar="FILE",
    help="Write the values for params=FILE: TOML, or OpenBench lines if it ends in .txt or .csv.",
)
@click.option(
    "--require-gain", is_flag=True, help=f"Exit with {NO_GAIN} unless the final test shows a gain."
)
@click.option("--plot", metavar="FILE", help="Draw the curves in a .png, .svg or .pdf.")
@click.option(
    "--test-games",
    type=flags.COUNT,
    help="Games on fresh deals that measure the gain.  [default: a fifth of the budget]",
)
@click.option(
    "--players",
    type=flags.Whole(2, 100),
    help="Seats at the table; the opponent fills the others.  [default: 2]",
)
@flags.pairing
@flags.luck_adjust
@flags.luck_terms
@click.option(
    "--common-random/--no-common-random",
    default=True,
    help="Give both sides of a perturbation the same deals and seeds.  [default: on]",
)
@click.option(
    "--deals",
    type=flags.Whole(1, 10_000),
    default=defaults.DEALS,
    show_default=True,
    metavar="Q",
    help="Deals for each perturbation.",
)
@click.option(
    "--reuse",
    type=flags.Number(0, 0.9),
    default=defaults.REUSE,
    show_default=True,
    metavar="SHARE",
    help="Deals to take from recent ones that gave a difference.",
)
@click.option(
    "--monitor",
    type=flags.Number(0, 0.5),
    default=defaults.MONITOR,
    show_default=True,
    metavar="SHARE",
    help="Budget to spend on the learning curve.",
)
@click.option(
    "--keep-best/--no-keep-best",
    default=True,
    help="Return an earlier iterate if it was clearly better when monitored.  [default: on]",
)
@flags.clock
@flags.adjudication
@flags.seed
@flags.shared()
@flags.as_json
def tune(game: str, bot: str, require_gain: bool, as_json: bool, **keywords: Any) -> None:
    """Tune a bot's parameters, and measure the gain on fresh deals.

    GAME and BOT are as for `arena match`. The bot's declared ranges and a budget are all that is
    needed. The opponent `self` makes the two sides of each perturbation play each other, and
    `start` is the bot at its starting values.
    """
    from tuner.start import tune

    result = play_and_report(tune, game, bot, as_json=as_json, **keywords)
    if require_gain and not result.improved:
        raise click.exceptions.Exit(NO_GAIN)
