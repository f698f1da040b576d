"""The standings and the crosstable as one CSV sheet."""

import csv
import io
from itertools import chain, repeat

from arena.files.writing import csv_text
from protocol.tournaments import TournamentSummary

COLUMNS = "rank bot rating low high unit mean runoff points matches games forfeits note"


def as_csv(summary: TournamentSummary) -> str:
    """Return a row for each bot, which ends with its mean against each of the others."""
    text = io.StringIO()
    sheet = csv.writer(text, lineterminator="\n")
    sheet.writerow([*COLUMNS.split(), *(f"v {row.name}" for row in summary.standings)])
    # A league that is running has a crosstable of only its leaders.
    for row, cells in zip(summary.standings, chain(summary.crosstable, repeat([]))):
        interval: list[float | None] = [None, None]
        if row.rating is not None and row.margin is not None:
            interval = [row.rating - row.margin, row.rating + row.margin]
        values = [
            *(row.rank, row.name, row.rating, *interval, summary.rating_unit, row.mean),
            *(row.runoff, row.points, row.matches, row.games, row.forfeits),
            f"withdrawn: {row.withdrawn}" if row.withdrawn else row.note,
            *(cell and cell.mean for cell in cells),
        ]
        sheet.writerow(map(_cell, values))
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, float):
        return round(value, 6) + 0.0
    return csv_text(value) if isinstance(value, str) else value
