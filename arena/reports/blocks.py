"""What a report is made of, whatever it is rendered as."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

from protocol.errors import printable
from protocol.records import Interval, Status

WARNING = "Warning: "


class Bar(NamedTuple):
    """An estimate to draw, with its interval if it has one."""

    value: float
    interval: Interval | None


@dataclass(frozen=True)
class Grid:
    """A table of plain text."""

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str = ""
    """Has an ``r`` for each column that is set right."""
    bars: Sequence[Bar | None] = ()
    """What a page draws beside each row."""
    even: float = 0.0
    """The value that the bars are compared with."""

    @property
    def sides(self) -> list[Literal["left", "right"]]:
        align = self.align.ljust(len(self.headers))[: len(self.headers)]
        return ["right" if side == "r" else "left" for side in align]


Paragraph = list[str]
"""Sentences that each begin a line."""
Report = list[Paragraph | Grid]


class RunFacts(Protocol):
    """What a report says of a run of any kind, besides its summary."""

    id: int
    seed: str | None
    status: Status
    error: str | None
    resumable: bool


def seed_clause(run: RunFacts) -> str:
    """Return the end of a report's heading."""
    return "" if run.seed is None else f", seed {printable(run.seed)}"


def warning_lines(warnings: Sequence[str]) -> Paragraph:
    return [WARNING + warning for warning in warnings]


def count(number: int, noun: str, ending: str = "s") -> str:
    """Return a number with its noun.

    >>> count(1, "set"), count(1200, "match", "es")
    ('1 set', '1,200 matches')
    """
    return f"{number:,} {noun}{'' if number == 1 else ending}"


def decimals(margin: float | None) -> int:
    """Return how many decimals show an uncertainty to two digits, within reason."""
    return min(6, max(3, 1 - math.floor(math.log10(margin)))) if margin else 3


def plus_minus(mean: float, margin: float | None) -> str:
    """Return an estimate, to the digits that its margin bears.

    >>> plus_minus(0.12345, 0.0021), plus_minus(-0.00001, None)
    ('+0.1235 ± 0.0021', '+0.000')
    """
    places = decimals(margin)
    return f"{mean:+z.{places}f}" + ("" if margin is None else f" ± {margin:.{places}f}")


def interval_cells(mean: float, stderr: float | None, interval: Interval | None) -> list[str]:
    """Return an estimate, its standard error and its interval, to the same digit."""
    places = decimals(interval and max(abs(end - mean) for end in interval))
    return [
        f"{mean:+z.{places}f}",
        "-" if stderr is None else f"{stderr:.{places}f}",
        " to ".join(f"{end:+z.{places}f}" for end in interval) if interval else "-",
    ]
