"""``arena match``."""

from typing import Any

import click

from arena.cli import flags
from arena.cli.display import play_and_report
from arena.runs.keywords import MatchKeywords


@click.command()
@click.argument("game")
@click.argument("bots", nargs=-1, required=True, metavar="BOT BOT...")
@flags.declared_in(MatchKeywords)
@flags.require_gain("the first bot is shown to be stronger")
@flags.as_json
def match(
    game: str, bots: tuple[str, ...], require_gain: bool, as_json: bool, **keywords: Any
) -> None:
    """Play a match, and say who is stronger.

    GAME is a name from `arena list` or path/to/game.py, with any options after a colon, or
    referee:COMMAND. Each BOT is a built-in NAME, path/to/bot.py, exec:COMMAND, stdio:COMMAND,
    uci:COMMAND, acpc:COMMAND or remote:NAME, with any options or parameters after a colon, as in
    mcraise:samples=200,bluff=0.2. NAME=BOT gives it a short name.
    """
    from arena.processes.process import Processes

    with Processes.preparing():
        from arena.runs.match.run import match

        result = play_and_report(match, game, *bots, as_json=as_json, **keywords)
    if require_gain and not result.improved:
        raise click.exceptions.Exit(flags.NO_GAIN)
