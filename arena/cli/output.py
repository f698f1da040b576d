"""Printing: results to standard output, progress and warnings to standard error."""

import json
import math
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click

from protocol.errors import printable


def print_json(value: Any) -> None:
    click.echo(json.dumps(value))


def warn(message: str) -> None:
    click.echo(message, err=True)


def warn_of_repeats(distinct_deals: int | None, wanted: int) -> None:
    """Warn if a run wants more deals than its game has."""
    if distinct_deals is not None and wanted > distinct_deals:
        warn(
            f"Warning: this may take {wanted:,} deals, but there are at most {distinct_deals:,}. "
            "Bots without randomness then repeat their games, and intervals come out too narrow."
        )


def print_table(headers: Sequence[str], rows: Sequence[Sequence[str]], *, align: str = "") -> None:
    """Print rows of plain text. ``align`` has an ``r`` for each column that is set right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for header, side in zip(headers, align.ljust(len(headers))):
        right = side == "r"
        table.add_column(
            Text(header), justify="right" if right else "left", no_wrap=right, overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(printable(cell, 500)) for cell in row))
    Console(width=line_width()).print(table)


def line_width() -> int:
    """Return the terminal's width, or for a file or pipe one at which hardly a row wraps."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else 200


def decimals(margin: float | None) -> int:
    """Return how many decimals show an uncertainty to two digits, within reason."""
    return min(6, max(3, 1 - math.floor(math.log10(margin)))) if margin else 3


@contextmanager
def progress_bar(
    unit: str, *, hidden: bool = False
) -> Iterator[Callable[[float, float, str], None]]:
    """Yield a function of (done, total, note) that draws a bar, if this is a terminal."""
    if hidden or not sys.stderr.isatty():
        yield lambda done, total, note: None
        return
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.BarColumn(bar_width=20),
        progress.TextColumn("{task.completed:,.0f}/{task.total:,.0f} " + unit),
        progress.TimeRemainingColumn(),
        progress.TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=5,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("", total=0, visible=False)
        yield lambda done, total, note: bar.update(
            task, completed=done, total=total, description=printable(note), visible=True
        )
