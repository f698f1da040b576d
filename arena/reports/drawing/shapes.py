"""A moment of a game as plain shapes. Places and sizes are in cells, twice as tall as wide."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Box:
    x: float
    y: float
    width: float
    height: float
    colour: str
    radius: float = 0
    """Of the corners, in cells' widths."""
    rim: str = ""
    is_ground: bool = False
    """Whether it lies beneath everything else, as a table does."""


@dataclass(frozen=True)
class Symbol:
    """A few characters of any size about a point, such as a chess piece."""

    x: float
    y: float
    height: float
    text: str
    colour: str
    rim: str = ""


@dataclass(frozen=True)
class Words:
    """Text that fills so many cells of a row."""

    x: int
    y: int
    width: int
    text: str
    colour: str
    bold: bool


Shape = Box | Symbol | Words


@dataclass(frozen=True)
class Frame:
    width: int
    height: int
    shapes: Sequence[Shape]
    caption: str
    """What has just happened."""
