"""``arena tournament``."""

from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from arena.cli import flags
from arena.cli.display import play_and_report
from arena.runs.defaults import MATCH_GAMES


@click.command()
@click.argument("file", metavar="FOLDER|FILE", type=click.Path(path_type=Path))
@click.option("--game", metavar="GAME", help="What to play. A folder needs it.")
@click.option("--games", type=flags.COUNT, help=f"For each match.  [default: {MATCH_GAMES}]")
@click.option(
    "--format", metavar="NAME", help="round-robin (the default), gauntlet, swiss or knockout."
)
@click.option("--seats", type=flags.COUNT, help="Bots at a table.  [default: 2]")
@click.option("--rounds", type=flags.COUNT, help="Of a Swiss tournament.")
@click.option(
    "--challenger", "challengers", metavar="NAME", multiple=True, help="Of a gauntlet. Repeatable."
)
@flags.pairing
@flags.luck_adjust
@flags.clock
@flags.adjudication
@click.option("--csv", type=flags.FILE, help="Also write the standings and crosstable here.")
@click.option("--fresh", is_flag=True, help="Start anew, even if this has been played before.")
@click.option(
    "--isolate/--no-isolate",
    default=None,
    help="Give each leg of a set its own bot processes.  [default: for bots not built in]",
)
@flags.seed
@flags.shared()
@flags.as_json
def tournament(file: Path, as_json: bool, **keywords: Any) -> None:
    """Play a tournament between the bots of a folder or a file, and rank them.

    In a FOLDER, each Python file and each sub-folder is an entrant. Run again, it plays only the
    matches that are missing, such as those of a bot that has been added or edited.

    Flags override a FILE's settings. The least that it needs:

    \b
      game = "leduc"
      [bots]
      alice = "alice.py"
      bob = "exec:node bob.js"
    """
    from arena.runs.tournament.run import tournament

    source = click.get_current_context().get_parameter_source
    for name in ("challengers", "pairing", "luck_adjust", "margin"):
        if source(name) is ParameterSource.DEFAULT:  # Which must not override a file.
            del keywords[name]
    play_and_report(tournament, file, as_json=as_json, **keywords)
