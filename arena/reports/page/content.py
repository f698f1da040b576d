"""What a page holds. All of its text is plain, and is escaped only when it is written."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from arena.reports.blocks import Grid, Paragraph
from arena.reports.page.drawing import Frame
from protocol.records import Interval

NAME_WIDTH = 40
"""A page has room for longer names than a terminal."""


@dataclass(frozen=True)
class TableSection:
    title: str
    grid: Grid


@dataclass(frozen=True)
class CrossCell:
    text: str
    detail: str
    lead: float
    """From -1 to 1: how far ahead the row's bot is, or 0 if that may be luck."""


@dataclass(frozen=True)
class Crosstable:
    caption: str
    names: Sequence[str]
    cells: Sequence[Sequence[CrossCell | None]]


@dataclass(frozen=True)
class Curve:
    name: str
    xs: Sequence[float]
    ys: Sequence[float]
    band: Sequence[Interval | None] = ()
    """The interval at each point that has one."""


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    x_label: str
    curves: Sequence[Curve]
    levels: Sequence[float] = ()
    """Heights to mark, such as an even score."""


@dataclass(frozen=True)
class Replay:
    """The legs of a set, to be stepped through together."""

    title: str
    caption: str
    legs: Sequence[Sequence[Frame]]


@dataclass
class Page:
    title: str
    heading: str
    """A sentence on what was played."""
    verdict: str
    figures: Paragraph = field(default_factory=list)
    """What the verdict rests on."""
    warnings: Paragraph = field(default_factory=list)
    tables: list[TableSection] = field(default_factory=list)
    notes: Paragraph = field(default_factory=list)
    crosstable: Crosstable | None = None
    rounds: list[Paragraph] = field(default_factory=list)
    """Each begins with its title."""
    charts: list[Chart] = field(default_factory=list)
    replays: list[Replay] = field(default_factory=list)
    command: str = ""
    command_note: str = ""
