"""``arena explain``."""

from typing import Any

import click

from arena.cli import flags
from arena.cli.output import print_result
from arena.cli.running import run


@click.command()
@click.argument("run_id", metavar="ID")
@click.option("--by", metavar="KEY", help="Give the results for each value of this tag.")
@flags.moved_game
@flags.shared("arena", "db")
@flags.as_json
def explain(run_id: str, as_json: bool, **keywords: Any) -> None:
    """Say which differences between a match's bots cost or won the most.

    --by also takes a tournament, or a match that shows no moves. ID may be 'last'.
    """
    from arena.runs import explaining

    print_result(run(explaining.explain(flags.run_id(run_id), **keywords)), as_json)
