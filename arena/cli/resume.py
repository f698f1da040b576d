"""``arena resume``."""

from typing import Any

import click

from arena.cli import flags
from arena.cli.display import play_and_report


@click.command()
@click.argument("run_id", metavar="ID")
@click.option("--games", type=flags.COUNT, help="Raise a match's or tuning run's total to N.")
@flags.moved_game
@click.option("--trust", is_flag=True, help="Resume a run that someone else scheduled.")
@click.option(
    "--allow-changes", is_flag=True, help="Go on although a bot's or game's file has changed."
)
@flags.shared()
@flags.as_json
def resume(run_id: str, as_json: bool, **keywords: Any) -> None:
    """Finish an interrupted match, tuning run or tournament, or extend one. ID may be 'last'."""
    from arena.runs.stored import resume

    play_and_report(resume, flags.run_id(run_id), as_json=as_json, **keywords)
