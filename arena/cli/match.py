"""``arena match``."""

from typing import Any

import click

from arena.cli import flags
from arena.cli.display import play_and_report
from arena.runs.defaults import MATCH_GAMES, TEST_GAMES

RATE = flags.Number(0, 0.5, exclusive=True)


@click.command()
@click.argument("game")
@click.argument("bots", nargs=-1, required=True, metavar="BOT BOT...")
@click.option(
    "--games",
    type=flags.COUNT,
    help="Games to play, rounded up to whole sets; with a test, the most to play.  "
    f"[default: {MATCH_GAMES:,}, or {TEST_GAMES:,} with a test]",
)
@flags.pairing
@flags.luck_adjust
@flags.luck_terms
@click.option("--isolate", is_flag=True, help="Give each leg of a set its own bot processes.")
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
@flags.clock
@flags.adjudication
@flags.seed
@flags.shared()
@flags.as_json
def match(game: str, bots: tuple[str, ...], as_json: bool, **keywords: Any) -> None:
    """Play a match, and say who is stronger.

    GAME is a name from `arena list` or path/to/game.py, with any options after a colon, or
    referee:COMMAND. Each BOT is a built-in NAME, path/to/bot.py, exec:COMMAND, stdio:COMMAND,
    uci:COMMAND, acpc:COMMAND or remote:NAME, with any options or parameters after a colon, as in
    mcraise:samples=200,bluff=0.2. NAME=BOT gives it a short name.
    """
    from arena.runs.match.run import match

    play_and_report(match, game, *bots, as_json=as_json, **keywords)
