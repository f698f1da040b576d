"""``arena resume``."""

from typing import Any

import click

from arena.cli import flags
from arena.cli.display import play_and_report
from arena.runs.keywords import ResumeKeywords


@click.command()
@click.argument("run_id", metavar="ID")
@flags.declared_in(ResumeKeywords)
@flags.as_json
def resume(run_id: str, as_json: bool, **keywords: Any) -> None:
    """Finish an interrupted match, tuning run or tournament, or extend one. ID may be 'last'."""
    from arena.runs.stored import resume

    play_and_report(resume, flags.run_id(run_id), as_json=as_json, **keywords)
