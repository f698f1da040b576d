"""``arena results``."""

from typing import Any

import click
import msgspec

from arena import plugins
from arena.cli import flags
from arena.cli.output import line_width, print_json, print_report, print_result
from arena.cli.running import run
from arena.reports.listing import runs_report
from arena.reports.submissions import submissions_report
from arena.runs.settings import RunSettings
from protocol.messages import Detail
from protocol.records import Run
from protocol.tournaments import Submission


@click.command()
@click.argument("run_id", metavar="[ID]", required=False)
@click.option(
    "--limit", type=flags.Whole(1, 100_000), default=30, show_default=True, help="Runs to list."
)
@flags.shared("arena", "db")
@flags.as_json
def results(run_id: str | None, limit: int, as_json: bool, **shared: Any) -> None:
    """List the stored runs, or show one. ID may be 'last'.

    With an entrant's token, it also shows your submissions, with their errors and log.
    """
    from arena.runs.stored import find_run, headline_of, result_of

    settings, wanted = RunSettings(**shared), flags.run_id(run_id or "last")

    async def fetch() -> tuple[Detail | list[Run], list[Submission] | None]:
        async with settings.open(existing=True) as client:
            found = await (find_run(client, wanted) if run_id else client.runs(limit=limit))
            is_match = isinstance(found, Detail) and found.run.parent
            return found, await client.submissions() if client.entrant and not is_match else None

    found, own = run(fetch())
    if isinstance(found, Detail) and as_json and own is not None:
        print_json(result_of(found, settings).as_json() | {"submissions": msgspec.to_builtins(own)})
    elif isinstance(found, Detail):
        _print_one(found, settings, as_json)
    elif as_json:
        print_json(msgspec.to_builtins(found))
    elif found:
        runs = [(each, headline_of(each, settings)) for each in reversed(found)]
        print_report(runs_report(runs, line_width()))
    elif own is None:
        click.echo("Nothing is stored yet. `arena match` plays a match.")
    if own is not None and not as_json:
        click.echo()
        print_report(submissions_report(own))


def _print_one(detail: Detail, settings: RunSettings, as_json: bool) -> None:
    """Print a run's report, or the run as it is stored if it is of a scheduler's own kind."""
    from arena.runs.stored import result_of

    if detail.run.kind in plugins.installed("run"):
        print_result(result_of(detail, settings), as_json)
    else:
        print_json(msgspec.to_builtins(detail.run))
