"""``arena results``."""

import time

import click
import msgspec

from arena import plugins
from arena.cli import flags
from arena.cli.output import print_json, print_table
from arena.cli.running import run
from arena.cli.venue import Venue
from protocol.messages import Detail
from protocol.records import Run


@click.command()
@click.argument("run_id", metavar="[ID]", required=False)
@click.option(
    "--limit", type=flags.Whole(1, 100_000), default=30, show_default=True, help="Runs to list."
)
@flags.venue("arena", "db")
@flags.as_json
def results(run_id: str | None, limit: int, venue: Venue, as_json: bool) -> None:
    """List the stored runs, or show one. ID may be 'last'."""
    wanted = flags.run_id(run_id or "last")

    async def fetch() -> Detail | list[Run]:
        async with venue.open(existing=True) as client:
            if run_id is None:
                return await client.runs(limit=limit)
            return await client.run(wanted)

    found = run(fetch())
    if isinstance(found, Detail):
        if found.run.kind in plugins.installed("run"):
            plugins.load("run", found.run.kind).report(found, as_json)
        else:
            print_json(msgspec.to_builtins(found.run))
    elif as_json:
        print_json(msgspec.to_builtins(found))
    elif found:
        headers = ["id", "when", "kind", "game", "bots", "status", "result"]
        print_table(headers, [_row(each) for each in reversed(found)], align="r")
    else:
        click.echo("Nothing is stored yet. `arena match` plays a match.")


def _row(run: Run) -> list[str]:
    when = time.strftime("%Y-%m-%d %H:%M", time.localtime(run.created))
    known = run.kind in plugins.installed("run")
    result = plugins.load("run", run.kind).headline(run) if known else ""
    game = run.game.name if run.game else ""
    return [str(run.id), when, run.kind, game, run.title, run.status, result]
