"""``arena tournament``."""

from pathlib import Path
from typing import Any

import click

from arena.cli import flags
from arena.cli.display import play_and_report


@click.command()
@click.argument("file", type=flags.FILE)
@click.option("--csv", type=flags.FILE, help="Also write the standings and crosstable here.")
@click.option("--fresh", is_flag=True, help="Start anew, even if this file has been played before.")
@click.option(
    "--isolate/--no-isolate",
    default=None,
    help="Give each leg of a set its own bot processes.  [default: for bots not built in]",
)
@flags.seed
@flags.shared()
@flags.as_json
def tournament(file: Path, as_json: bool, **keywords: Any) -> None:
    """Play the tournament that a file describes, and rank its bots.

    Run again, it plays only the matches that are missing, such as those of a bot that has been
    added or edited. The least that FILE needs:

    \b
      game = "leduc"
      [bots]
      alice = "alice.py"
      bob = "exec:node bob.js"
    """
    from arena.runs.tournament.run import tournament

    play_and_report(tournament, file, as_json=as_json, **keywords)
