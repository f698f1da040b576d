"""``arena export``."""

import io
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import click

from arena.cli import flags
from arena.cli.running import run
from arena.files.inputs import guarding_inputs
from arena.files.writing import check_writable, replacing
from arena.formats.registry import WRITERS
from arena.runs.settings import RunSettings

PAGES = ("html", "markdown")


@click.command()
@click.argument("run_id", metavar="ID")
@click.option(
    "--format",
    "kind",
    type=click.Choice([*WRITERS, "toml", *PAGES], case_sensitive=False),
    default="jsonl",
    show_default=True,
)
@click.option("--out", type=flags.FILE, help="Write here, and not to standard output.")
@click.option("--show-seed", is_flag=True, help="Put the seed, which gives every deal, in a page.")
@flags.moved_game
@flags.shared("arena", "db")
def export(
    run_id: str, kind: str, out: Path | None, show_seed: bool, game: str | None, **shared: Any
) -> None:
    """Write out a match's games, standings, tuned values, or any run as a page.

    A tournament's standings are csv and its games pgn, and a tuning run's values toml or csv.
    html is one self-contained page, and markdown its short form. ID may be 'last'.
    """
    from arena.runs.export import export_page, export_run

    if show_seed and kind not in PAGES:
        raise click.UsageError("--show-seed is for --format html or markdown.")
    write = partial(export_page, show_seed=show_seed) if kind in PAGES else export_run
    with ExitStack() as stack:
        file = sys.stdout
        if out:
            stack.enter_context(guarding_inputs())
            check_writable(out)
            scratch = stack.enter_context(replacing(out))
            file = stack.enter_context(scratch.open("w", encoding="utf-8", newline=""))
        elif isinstance(file, io.TextIOWrapper):  # The same bytes as in a file, on any system.
            file.reconfigure(encoding="utf-8", newline="")
        run(write(flags.run_id(run_id), kind, file, RunSettings(**shared), game))
