"""Playing cards in three sizes, and the felt that they lie on."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from arena.reports.drawing.canvas import Canvas
from arena.reports.drawing.palette import Palette, blend
from arena.reports.drawing.shapes import Box, Symbol

FELT, RAIL = "#17694a", "#6b4a2b"
CHALK, FADED, GOLD, INK = "#f1f7f3", "#a9d3be", "#ffd75f", "#1c1c1c"
FACE, BACK, PATTERN = "#fdfcf8", "#8c2332", "#c4606c"
SUITS = {"s": ("♠", INK), "h": ("♥", "#d21f2c"), "d": ("♦", "#1560d0"), "c": ("♣", "#0b7d34")}
SLOT = blend(FELT, INK, 0.25)
CORNER = 0.6
HIDDEN, EMPTY = "??", ""


class Size(NamedTuple):
    width: int
    height: int

    def span(self, cards: int) -> int:
        """Return the width of so many cards in a row."""
        return cards * (self.width + 1) - 1


SIZES = (Size(7, 5), Size(5, 3), Size(3, 2), Size(2, 2))


def spoken(cards: Sequence[str]) -> str:
    """Return cards for a sentence.

    >>> spoken(["As", "Td"])
    'A♠ 10♦'
    """
    return " ".join(card if card == HIDDEN else _rank(card) + SUITS[card[1]][0] for card in cards)


def draw_cards(
    canvas: Canvas, middle: int, y: int, cards: Sequence[str], size: Size, *, dim: bool = False
) -> None:
    """Draw a row of cards about a column. One may be ``HIDDEN``, or an ``EMPTY`` place."""
    x = middle - size.span(len(cards)) // 2
    for card in cards:
        if card == EMPTY:
            with canvas.standing_for(Box(x, y, *size, SLOT, CORNER)):
                canvas.fill(x, y, *size, SLOT)
        elif card == HIDDEN:
            for row in range(size.height):
                canvas.put(x, y + row, "╳" * size.width, _dim(PATTERN, dim), _dim(BACK, dim))
        else:
            _draw_face(canvas, x, y, card, size, dim)
        x += size.width + 1


def draw_felt(canvas: Canvas, x: int, y: int, width: int, height: int) -> None:
    """Draw a table with a rounded rail."""
    table = Box(
        x + 0.5, y + 0.25, width - 1, height - 0.5, FELT, _radius(width, height), RAIL, True
    )
    with canvas.standing_for(table):
        canvas.paste(x, y, _felt(width, height, canvas.palette))


def _draw_face(canvas: Canvas, x: int, y: int, card: str, size: Size, dim: bool) -> None:
    rank, (pip, colour) = _rank(card), SUITS[card[1]]
    colour = blend(colour, FELT, 0.3) if dim else colour
    middle, down = x + size.width / 2, size.height
    with canvas.standing_for(
        Box(x, y, *size, _dim(FACE, dim), CORNER),
        Symbol(middle, y + 0.3 * down, 0.42 * down, rank, colour),
        Symbol(middle, y + 0.7 * down, 0.48 * down, pip, colour),
    ):
        canvas.fill(x, y, *size, _dim(FACE, dim))
        _draw_marks(canvas, x, y, size, rank, pip, colour)


def _draw_marks(
    canvas: Canvas, x: int, y: int, size: Size, rank: str, pip: str, colour: str
) -> None:
    canvas.put(x, y, rank, colour, bold=True)
    canvas.put(x + size.width // 2, y + size.height // 2, pip, colour)
    if size.height > 2:
        canvas.put(x + size.width - len(rank), y + size.height - 1, rank, colour, bold=True)
    if size.height > 3:
        canvas.put(x, y + 1, pip, colour)
        canvas.put(x + size.width - 1, y + size.height - 2, pip, colour)


def _rank(card: str) -> str:
    return card[0].replace("T", "10")


def _dim(colour: str, dim: bool) -> str:
    return blend(colour, FELT, 0.55) if dim else colour


def _radius(width: int, height: int) -> float:
    return min(height * 0.62, width / 5)


@lru_cache(maxsize=16)
def _felt(width: int, height: int, palette: Palette) -> Canvas:
    """Return a table drawn in half cells. It is shared: only paste it."""
    radius = _radius(width, height)

    def colour(x: float, y: float) -> str:
        across = max(0.0, radius - min(x, width - x))
        down = max(0.0, radius - min(y, 2 * height - y))
        inside = radius - (across**2 + down**2) ** 0.5
        return FELT if inside > 1.15 else RAIL if inside > 0 else palette.page

    table = Canvas(width, height, palette)
    for x, y in product(range(width), range(height)):
        upper, lower = colour(x + 0.5, 2 * y + 0.5), colour(x + 0.5, 2 * y + 1.5)
        table.put(x, y, " " if upper == lower else "▀", upper, lower)
    return table
