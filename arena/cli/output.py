"""Printing: results to standard output, progress and warnings to standard error."""

import json
import logging
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TextIO

import click

from arena.reports.document import Report
from arena.reports.render import UNWRAPPED, Reportable, as_text, wrapped
from protocol.errors import printable


def print_json(value: Any) -> None:
    click.echo(json.dumps(value))


def warn(message: str) -> None:
    # With err=True it would write past a progress bar, which stands in for the stream.
    click.echo(wrapped(message, line_width(sys.stderr)), file=sys.stderr)


def print_report(report: Report) -> None:
    click.echo(as_text(report, line_width()))


def print_result(result: Reportable, as_json: bool) -> None:
    if as_json:
        print_json(result.as_json())
    else:
        print_report(result.report())


def line_width(stream: TextIO | None = None) -> int:
    """Return the terminal's width, or for a file or pipe one at which hardly a row wraps."""
    return shutil.get_terminal_size().columns if (stream or sys.stdout).isatty() else UNWRAPPED


class NoticeHandler(logging.Handler):
    """Prints the library's notices on standard error, whatever that is at the time."""

    def emit(self, record: logging.LogRecord) -> None:
        warn(self.format(record))


NOTICES = NoticeHandler(logging.WARNING)


@contextmanager
def showing_notices() -> Iterator[None]:
    """Print what the library has to say while the block lasts."""
    logger = logging.getLogger("arena")
    already = NOTICES in logger.handlers
    logger.addHandler(NOTICES)
    try:
        yield
    finally:
        if not already:
            logger.removeHandler(NOTICES)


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
