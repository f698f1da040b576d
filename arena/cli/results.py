"""``arena results``."""

import time
from contextlib import suppress
from typing import Any

import click
import msgspec

from arena import plugins
from arena.cli import flags
from arena.cli.display import print_result
from arena.cli.output import print_json, print_report
from arena.cli.running import run
from arena.reports.blocks import Grid
from arena.reports.names import short_names
from arena.runs.settings import RunSettings
from protocol.errors import ArenaError
from protocol.messages import Detail
from protocol.records import Run


@click.command()
@click.argument("run_id", metavar="[ID]", required=False)
@click.option(
    "--limit", type=flags.Whole(1, 100_000), default=30, show_default=True, help="Runs to list."
)
@flags.shared("arena", "db")
@flags.as_json
def results(run_id: str | None, limit: int, as_json: bool, **shared: Any) -> None:
    """List the stored runs, or show one. ID may be 'last'."""
    from arena.runs.stored import find_run

    settings, wanted = RunSettings(**shared), flags.run_id(run_id or "last")

    async def fetch() -> Detail | list[Run]:
        async with settings.open(existing=True) as client:
            return await (find_run(client, wanted) if run_id else client.runs(limit=limit))

    found = run(fetch())
    if isinstance(found, Detail):
        _print_one(found, settings, as_json)
    elif as_json:
        print_json(msgspec.to_builtins(found))
    elif found:
        headers = ["id", "when", "kind", "game", "bots", "status", "result"]
        print_report([Grid(headers, [_row(each, settings) for each in reversed(found)], "r")])
    else:
        click.echo("Nothing is stored yet. `arena match` plays a match.")


def _print_one(detail: Detail, settings: RunSettings, as_json: bool) -> None:
    """Print a run's report, or the run as it is stored if it is of a kind or form of its own."""
    from arena.runs.stored import result_of

    stored = detail.run
    if stored.kind not in plugins.installed("run"):
        print_json(msgspec.to_builtins(stored))
        return
    try:
        result = result_of(detail, settings)
    except ArenaError:
        if not as_json:
            raise
        error = {} if stored.error is None else {"error": stored.error}
        print_json(
            {"id": stored.id, **stored.summary, "seed": None, "status": stored.status} | error
        )
    else:
        print_result(result, as_json)


def _row(stored: Run, settings: RunSettings) -> list[str]:
    from arena.runs.stored import result_of

    when, headline = time.strftime("%Y-%m-%d %H:%M", time.localtime(stored.created)), ""
    with suppress(ArenaError):
        headline = result_of(Detail(0, stored), settings).headline()
    bots = " v ".join(map(short_names(names := stored.title.split(" v ")).__getitem__, names))
    game = stored.game.name if stored.game else ""
    return [str(stored.id), when, stored.kind, game, bots, stored.status, headline]
