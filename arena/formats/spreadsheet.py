"""CSV, for spreadsheets: a game a row. It is only written, never read."""

import csv
import json
from typing import TextIO

from arena.files.writing import csv_text
from arena.formats.base import Writer
from protocol.records import Run, SetRecord


class CsvWriter(Writer):
    def __init__(self, run: Run, file: TextIO) -> None:
        super().__init__(run, file)
        self._rows = csv.writer(file, lineterminator="\n")
        adjusted = [] if self.summary.bots[0].adjusted_mean is None else ["adjusted"]
        seats = range(len(self.names))
        by_seat = [f"{column}_{seat}" for column in ["bot", "payoff", *adjusted] for seat in seats]
        self._rows.writerow(["set", "leg", *by_seat, "deal", "actions", "forfeits"])

    def write(self, record: SetRecord) -> None:
        for number, leg in enumerate(record.legs):
            self._rows.writerow(
                [
                    record.number,
                    number,
                    *(csv_text(self.names[entrant]) for entrant in leg.seats),
                    *leg.payoffs,
                    *(leg.adjusted or ()),
                    json.dumps(leg.deal, separators=(",", ":")),
                    csv_text(" ".join(leg.actions)),
                    "; ".join(f"seat {each.seat} {each.reason}" for each in leg.forfeits or ()),
                ]
            )
