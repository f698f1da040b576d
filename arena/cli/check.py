"""``arena check``."""

from textwrap import indent
from typing import Any

import click
import msgspec

from arena.cli import flags
from arena.cli.output import line_width, print_json
from arena.cli.running import run
from arena.reports.render import wrapped
from arena.runs.keywords import CHECK_SECONDS
from protocol.errors import ArenaError

INDENT = " " * 9
COLOURS = {"ok": "green", "warning": "yellow", "failed": "red", "skipped": None}


@click.command()
@click.argument("game")
@click.argument("bot", required=False)
@click.option(
    "--timeout",
    type=flags.SECONDS,
    metavar="SECONDS",
    default=CHECK_SECONDS,
    help=f"How long the bot may take over a turn, and to start.  [default: {CHECK_SECONDS:g}]",
)
@click.option(
    "--players", type=flags.Whole(1, 100), help="Seats at the bot's table.  [default: the fewest]"
)
@flags.seed
@flags.shared("arena", "sandbox", "sandbox_memory", "sandbox_processes")
@flags.as_json
def check(game: str, bot: str | None, as_json: bool, **keywords: Any) -> None:
    """Tell the author of a bot, or of a game, what is wrong with it, in seconds.

    For a BOT it checks the handshake, legal answers, speed, whether equal seeds give equal play,
    and whether parameters are accepted. Without one it checks the rules of GAME, in random games.
    The exit status is 1 if a check fails, and 0 after warnings.
    """
    from arena.runs.check.findings import Finding
    from arena.runs.check.run import check

    def show(finding: Finding) -> None:
        if not as_json:
            status = click.style(f"{finding.status:8}", fg=COLOURS[finding.status])
            text = finding.check + (finding.detail and f": {finding.detail}")
            lines = wrapped(indent(text, INDENT), line_width())
            click.echo(f"{status} {lines.removeprefix(INDENT)}")

    result = run(check(game, bot, progress=show, **keywords))
    if as_json:
        print_json(msgspec.to_builtins(result))
    for finding in result.checks:
        if finding.status == "failed":
            raise ArenaError(f"{result.bot or result.game} failed the check of {finding.check}.")
