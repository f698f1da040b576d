"""The list of stored runs."""

import time
from collections.abc import Sequence

from arena.reports.document import Grid, Report
from arena.reports.names import short_names
from arena.reports.render import UNWRAPPED
from arena.reports.text_grid import natural_width
from protocol.records import Run

HEADERS = ["id", "when", "kind", "game", "bots", "status", "result"]


def runs_grid(runs: Sequence[tuple[Run, str]]) -> Grid:
    """Return runs with their headlines."""
    short = short_names(name for run, _ in runs for name in run.title.split(" v "))
    return Grid(HEADERS, [_row(*each, short) for each in runs], "r")


def runs_report(runs: Sequence[tuple[Run, str]], width: int) -> Report:
    """Return that table, or where it is too wide, two lines for each run."""
    grid = runs_grid(runs)
    if width >= UNWRAPPED or natural_width(grid) <= width:
        return Report(tables=[grid])
    digits, lines = max(len(row[0]) for row in grid.rows), []
    for number, when, kind, game, bots, status, result in grid.rows:
        lines.append(f"{number:{digits}}  {when}  {', '.join(filter(None, [kind, game, status]))}")
        lines.append(f"{'':{digits}}  {': '.join(filter(None, [bots, result]))}")
    return Report(notes=lines)


def _row(run: Run, headline: str, short: dict[str, str]) -> list[str]:
    when = time.strftime("%Y-%m-%d %H:%M", time.localtime(run.created))
    bots = " v ".join(short[name] for name in run.title.split(" v "))
    return [str(run.id), when, run.kind, run.game_title, bots, run.status, headline]
