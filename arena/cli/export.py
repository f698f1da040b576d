"""``arena export``."""

import io
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TextIO

import click

from arena.cli import flags
from arena.cli.running import run
from arena.cli.standings import summary_of
from arena.cli.venue import Venue
from arena.files.writing import replacing
from arena.formats.registry import FORMATS
from arena.formats.standings import as_csv
from protocol.errors import ArenaError


@click.command()
@click.argument("run_id", metavar="ID")
@click.option(
    "--format",
    "kind",
    type=click.Choice(list(FORMATS), case_sensitive=False),
    default="jsonl",
    show_default=True,
)
@click.option("--out", type=flags.FILE, help="Write here, and not to standard output.")
@flags.venue("arena", "db")
def export(run_id: str, kind: str, out: Path | None, venue: Venue) -> None:
    """Write out a match's games, or a tournament's standings as CSV. ID may be 'last'."""

    async def write(file: TextIO) -> None:
        async with venue.open(existing=True) as client:
            stored = (await client.run(flags.run_id(run_id))).run
            if stored.kind == "tournament" and kind == "csv":
                file.write(as_csv(summary_of(stored)))
                return
            if stored.kind != "match":
                parts = sorted(part.id for part in await client.runs(parent=stored.id, limit=10**5))
                hint = f" Its matches are from {parts[0]} to {parts[-1]}." if parts else ""
                raise ArenaError(f"run {stored.id} is not a match, so it has no games.{hint}")
            writer = FORMATS[kind].writer(stored, file)
            async for record in client.sets(stored.id):
                writer.write(record)
            writer.finish()

    with ExitStack() as stack:
        file = sys.stdout
        if out:
            scratch = stack.enter_context(replacing(out))
            file = stack.enter_context(scratch.open("w", encoding="utf-8", newline=""))
        elif isinstance(file, io.TextIOWrapper):  # The same bytes as in a file, on any system.
            file.reconfigure(encoding="utf-8", newline="")
        run(write(file))
