"""``arena delete``."""

from typing import Any

import click

from arena.cli import flags
from arena.cli.running import run


@click.command()
@click.argument("run_ids", metavar="ID...", nargs=-1, required=True)
@flags.shared("arena", "db")
def delete(run_ids: tuple[str, ...], **shared: Any) -> None:
    """Remove stored runs for good, and give their disk space back. An ID may be 'last'."""
    from arena.runs.deleting import delete

    for run_id in run(delete(*map(flags.run_id, run_ids), **shared)):
        click.echo(f"Deleted run {run_id}.")
