"""``arena tournament``."""

from pathlib import Path
from typing import Any

import click

from arena.cli import flags
from arena.cli.display import play_and_report
from arena.runs.keywords import TournamentKeywords


@click.command()
@click.argument("file", metavar="FOLDER|FILE", type=click.Path(path_type=Path))
@flags.declared_in(TournamentKeywords)
@flags.as_json
def tournament(file: Path, as_json: bool, **keywords: Any) -> None:
    """Play a tournament between the bots of a folder or a file, and rank them.

    In a FOLDER, each Python file and each sub-folder is an entrant. Run again, it plays only the
    matches that are missing, such as those of a bot that has been added or edited.

    --format league chooses each table for what it will teach, and so suits many bots or versions.

    Flags override a FILE's settings. The least that it needs:

    \b
      game = "leduc"
      [bots]
      alice = "alice.py"
      bob = "exec:node bob.js"
    """
    from arena.runs.tournament.run import tournament

    play_and_report(tournament, file, as_json=as_json, **keywords)
