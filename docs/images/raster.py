"""Turning a terminal's cells into a picture, with blocks and braille drawn as terminals do."""

from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

import matplotlib
from PIL import Image, ImageDraw, ImageFont
from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style

WIDTH, HEIGHT = 10, 20
FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
BOXES = {
    "█": (0, 0, 10, 20),
    "▀": (0, 0, 10, 10),
    "▄": (0, 10, 10, 20),
    "▆": (0, 5, 10, 20),
    "▂": (0, 15, 10, 20),
    "▐": (5, 0, 10, 20),
    "▌": (0, 0, 5, 20),
    "▗": (5, 10, 10, 20),
    "▖": (0, 10, 5, 20),
    "▝": (5, 0, 10, 10),
    "▘": (0, 0, 5, 10),
    "─": (0, 10, 10, 11),
    "━": (0, 9, 10, 12),
    "│": (5, 0, 6, 20),
}
BRAILLE = 0x2800
DOTS = ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3))


@cache
def _font(bold: bool) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(FONTS / f"DejaVuSansMono{'-Bold' * bold}.ttf", 16)


def picture(lines: Sequence[Iterable[Segment]], columns: int) -> Image.Image:
    image = Image.new("RGB", (columns * WIDTH, len(lines) * HEIGHT))
    pen = ImageDraw.Draw(image)
    for row, line in enumerate(lines):
        x, y = 0, row * HEIGHT
        for text, given, _ in line:
            style = given or Style()
            ink = style.color.get_truecolor().hex if style.color else "#cccccc"
            ground = style.bgcolor.get_truecolor().hex if style.bgcolor else "#000000"
            ink, ground = (ground, ink) if style.reverse else (ink, ground)
            if text:
                pen.rectangle((x, y, x + cell_len(text) * WIDTH, y + HEIGHT - 1), ground)
            for char in text:
                _draw(pen, x, y, char, ink, bool(style.bold))
                x += cell_len(char) * WIDTH
    return image


def _draw(pen: ImageDraw.ImageDraw, x: int, y: int, char: str, ink: str, bold: bool) -> None:
    if char in BOXES:
        left, top, right, bottom = BOXES[char]
        pen.rectangle((x + left, y + top, x + right - 1, y + bottom - 1), ink)
    elif 0 <= (dots := ord(char) - BRAILLE) < 256:
        for bit, (across, down) in enumerate(DOTS):
            if dots >> bit & 1:
                left, top = x + 1 + 5 * across, y + 1 + 5 * down
                pen.rectangle((left, top, left + 2, top + 2), ink)
    elif char != " ":
        pen.text((x, y), char, ink, _font(bold))
