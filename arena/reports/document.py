"""The report of a run of any kind. Its text is all plain, and is escaped when it is rendered."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, Protocol

from arena.reports.drawing.shapes import Frame
from arena.reports.names import NAME_WIDTH, shortener
from protocol.records import Interval, Status

PAGE_NAME_WIDTH = 40
"""A page has room for longer names than a terminal."""
Paragraph = list[str]
"""Sentences that each begin a line."""


class RunFacts(Protocol):
    """What a report says of a run, besides its summary."""

    id: int
    seed: str | None
    status: Status
    error: str | None
    resumable: bool
    game_title: str


class Bar(NamedTuple):
    """An estimate to draw, with its interval if it has one."""

    value: float
    interval: Interval | None

    @classmethod
    def around(cls, value: float, margin: float | None) -> "Bar":
        return cls(value, None if margin is None else (value - margin, value + margin))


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
    title: str = "Standings"
    examples: Sequence[int | None] = ()
    """The set that each row leads to."""
    links: Sequence[str | None] = ()
    """The served page that each row leads to."""

    @property
    def sides(self) -> list[Literal["left", "right"]]:
        align = self.align.ljust(len(self.headers))[: len(self.headers)]
        return ["right" if side == "r" else "left" for side in align]


class CrossCell(NamedTuple):
    text: str
    brief: str
    """The same with a digit less."""
    detail: str
    lead: float
    """From -1 to 1: how far ahead the row's bot is, or 0 if that may be luck."""


class Crosstable(NamedTuple):
    caption: str
    names: Sequence[str]
    cells: Sequence[Sequence[CrossCell | None]]


class Curve(NamedTuple):
    name: str
    xs: Sequence[float]
    """Rising."""
    ys: Sequence[float]
    band: Sequence[Interval | None] = ()
    """The interval at each point that has one."""
    colour: int = 0
    """The number of its bot or parameter, whose colour is the same in every picture."""
    is_faint: bool = False

    def edges(self) -> tuple[list[float], list[float], list[float]]:
        """Return the band's xs, lows and highs, since the last point that had no interval."""
        start = max((at + 1 for at, ends in enumerate(self.band) if not ends), default=0)
        band = list(filter(None, self.band[start:]))
        xs = list(self.xs[start : len(self.band)])
        return xs, [low for low, _ in band], [high for _, high in band]


class Chart(NamedTuple):
    """Curves over the games played."""

    title: str
    caption: str
    curves: Sequence[Curve]
    levels: Sequence[float] = ()
    """Heights to mark, such as an even score."""


class Replay(NamedTuple):
    """The legs of a set, to be stepped through together."""

    title: str
    caption: str
    legs: Sequence[Sequence[Frame]]
    example: int | None = None
    """The set's number, if a table's row leads to it."""


@dataclass
class Report:
    """Each rendering shows as much of it as its medium can."""

    title: str = ""
    heading: str = ""
    """A sentence on what was played."""
    verdict: str = ""
    figures: Paragraph = field(default_factory=list)
    """What the verdict rests on."""
    warnings: Paragraph = field(default_factory=list)
    tables: list[Grid] = field(default_factory=list)
    notes: Paragraph = field(default_factory=list)
    crosstable: Crosstable | None = None
    rounds: list[Paragraph] = field(default_factory=list)
    """Each begins with its title."""
    charts: list[Chart] = field(default_factory=list)
    replays: list[Replay] = field(default_factory=list)
    command: str = ""
    command_note: str = ""
    run: int | None = None
    progress: float = 0.0
    """The share that has been played of the run, or of a tuning run's final test."""
    names: Sequence[str] = ()
    """The bots' names, which stand whole in the text until it is ``shortened``."""

    def shortened(self, width: int = NAME_WIDTH) -> "Report":
        """Return the report with each bot's name in at most so many characters."""
        short = shortener(self.names, width)

        def each(lines: Sequence[str]) -> Paragraph:
            return list(map(short, lines))

        cross = self.crosstable
        return replace(
            self,
            title=short(self.title),
            heading=short(self.heading),
            verdict=short(self.verdict),
            figures=each(self.figures),
            warnings=each(self.warnings),
            tables=[replace(grid, rows=list(map(each, grid.rows))) for grid in self.tables],
            notes=each(self.notes),
            crosstable=cross and cross._replace(names=each(cross.names)),
            rounds=list(map(each, self.rounds)),
        )
