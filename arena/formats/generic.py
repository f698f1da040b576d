"""The formats that fit any game: JSON lines and CSV, each with a game a line."""

import csv
import json
from typing import Any, TextIO

import msgspec

from arena.files import csv_text
from arena.formats.base import Writer
from protocol.records import Run, SetRecord


class JsonLines(Writer):
    def write(self, record: SetRecord) -> None:
        for leg in record.legs:
            fields: dict[str, Any] = msgspec.to_builtins(leg)
            bots = [self.names[entrant] for entrant in fields.pop("seats")]
            fields["payoffs"] = [int(each) if each.is_integer() else each for each in leg.payoffs]
            self.file.write(json.dumps({"set": record.number, "bots": bots, **fields}) + "\n")


class Csv(Writer):
    def __init__(self, run: Run, file: TextIO) -> None:
        super().__init__(run, file)
        self._rows = csv.writer(file, lineterminator="\n")
        adjusted = ["adjusted"] if "adjusted_mean" in run.summary["bots"][0] else []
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
