"""``arena resume``."""

import os
from pathlib import Path

import click

from arena import plugins, recipes
from arena.cli import flags
from arena.cli.kinds import RunKind
from arena.cli.output import warn
from arena.cli.running import run
from arena.cli.venue import Venue
from arena.launch.sources import check_unchanged
from protocol.errors import ArenaError


@click.command()
@click.argument("run_id", metavar="ID")
@click.option("--trust", is_flag=True, help="Resume a run that someone else scheduled.")
@click.option("--allow-changes", is_flag=True, help="Go on although a bot's file has changed.")
@flags.venue()
@flags.as_json
def resume(run_id: str, trust: bool, allow_changes: bool, venue: Venue, as_json: bool) -> None:
    """Finish an interrupted match, tuning run or tournament. ID may be 'last'."""

    async def finish() -> None:
        async with venue.open(existing=True) as client:
            detail = await client.run(flags.run_id(run_id))
            stored = detail.run
            kind: RunKind = plugins.load("run", stored.kind)
            if stored.parent is not None:
                raise ArenaError(f"run {stored.id} is part of run {stored.parent}. Resume that.")
            if stored.status == "running" or detail.recipe is None:
                raise ArenaError(f"run {stored.id} is still running.")
            if stored.status == "finished" and not kind.grows:
                warn(f"Run {stored.id} is already finished.")
                kind.report(detail, as_json)
                return
            if not recipes.is_resumable(detail.recipe):
                raise ArenaError(
                    f"run {stored.id} was played by a person and cannot be resumed. "
                    f"`arena replay {stored.id}` shows it."
                )
            if not trust:
                recipes.vet(detail.recipe, stored.id, remote=venue.arena is not None)
            if not allow_changes:
                check_unchanged(detail.recipe.get("sources", {}))
            if Path(folder := detail.recipe.get("cwd", ".")).is_dir():
                os.chdir(folder)
            await kind.resume(venue, client, detail, as_json)

    run(finish())
