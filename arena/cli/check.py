"""``arena check``."""

from dataclasses import replace

import click
import msgspec

from arena import plugins
from arena.cli import flags
from arena.cli.output import print_json
from arena.cli.running import run
from arena.cli.venue import Venue
from arena.launch.spec import parse_bot
from protocol.errors import ArenaError

TIMEOUT = 10.0
COLOURS = {"ok": "green", "warning": "yellow", "failed": "red", "skipped": None}


@click.command()
@click.argument("game")
@click.argument("bot")
@click.option(
    "--timeout",
    "patience",
    type=flags.SECONDS,
    metavar="SECONDS",
    default=TIMEOUT,
    help=f"How long the bot may take over a turn, and to start.  [default: {TIMEOUT:g}]",
)
@flags.seed
@flags.venue("arena")
@flags.as_json
def check(
    game: str, bot: str, patience: float, seed: str | None, venue: Venue, as_json: bool
) -> None:
    """Tell a bot's author what is wrong with it, in seconds.

    It checks the handshake, legal answers, speed, whether equal seeds give equal play, and
    whether parameters are accepted. The exit status is 1 if a check fails, and 0 after warnings.
    """
    from arena.runs.check.bot import Finding, check_bot

    spec = plugins.read_game(game)
    parse_bot(bot)  # A mistyped name is the user's mistake, and no finding about the bot.
    venue = replace(venue, workers=1, timeout=patience)
    findings: list[Finding] = []

    async def go() -> None:
        async with venue.open(store=False) as client, venue.launcher(client, spec) as launcher:
            checker = check_bot(client, launcher, spec, bot, seed=seed or "check", timeout=patience)
            async for finding in checker:
                findings.append(finding)
                if not as_json:
                    status = click.style(f"{finding.status:8}", fg=COLOURS[finding.status])
                    detail = finding.detail and ": " + finding.detail.replace("\n", "\n" + " " * 9)
                    click.echo(f"{status} {finding.check}{detail}")

    run(go())
    failed = [finding.check for finding in findings if finding.status == "failed"]
    if as_json:
        checks = msgspec.to_builtins(findings)
        print_json({"game": spec.name, "bot": bot, "ok": not failed, "checks": checks})
    if failed:
        raise ArenaError(f"{bot} failed the check of {failed[0]}.")
