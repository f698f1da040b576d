"""A game without a painter, as its ``describe`` words it, or as its views' keys and values."""

import json
import textwrap
from collections.abc import Callable
from typing import TypeVar

from arena.games.base import Game
from arena.reports.drawing.canvas import Canvas, Span, clipped
from arena.reports.painters.base import Painter, Scene
from protocol.errors import printable

C = TypeVar("C", bound=Canvas)


class TextPainter(Painter):
    page_size = (60, 48)

    def __init__(self, game: Game | None = None) -> None:
        super().__init__(game)
        self._drawing = game.describe if game else None

    def paint(self, canvas: Canvas, scene: Scene) -> None:
        plates: list[Span] = []
        for seat in range(len(scene.names)):
            room = canvas.width // len(scene.names) - 2
            plates += [*self.nameplate(canvas, scene, seat, room), ("  ", "")]
        canvas.write(1, 0, *plates, bold=True)
        lines, room = self._lines(canvas, scene), max(1, canvas.height - 1)
        for y, spans in enumerate(lines[:room], start=1 + (len(lines) < room)):
            canvas.write(1, y, *spans)
        if len(lines) > room:
            canvas.put(canvas.width - 2, canvas.height - 1, " …", canvas.palette.accent)

    def tell(self, before: Scene | None, scene: Scene) -> list[str]:
        lines = super().tell(before, scene)
        if before and len(scene.views) == 1:  # A person learns of others' moves from the view.
            changed = (item for item in scene.view.items() if before.view.get(item[0]) != item[1])
            lines += [f"{key}: {rows[0]}" for key, v in changed if len(rows := _rows(v, 60)) == 1]
        return lines

    def _lines(self, canvas: Canvas, scene: Scene) -> list[list[Span]]:
        palette = canvas.palette
        if self._drawing and (text := self._drawing(scene.view)) is not None:
            return [[(line, palette.text)] for line in text.splitlines()]
        lines: list[list[Span]] = []
        for key, value in scene.view.items():
            values = {seat: view.get(key) for seat, view in scene.views.items()}
            shown = [(value, palette.text)]
            if any(each != value for each in values.values()):
                shown = [(each, palette.nth(scene.entrants[seat])) for seat, each in values.items()]
            label = clipped(str(key), 12) + " "
            for each, colour in shown:
                rows = _rows(each, max(8, canvas.width - len(label) - 2))
                for row in rows:
                    lines.append([(label, palette.muted), (row, colour)])
                    label = " " * len(label)
        return lines


def painted(painter: Painter, scene: Scene, blank: Callable[[], C]) -> C:
    """Return a new canvas with a scene on it, as text if its painter fails."""
    try:
        painter.paint(canvas := blank(), scene)
    except Exception as error:  # A plug-in's drawing, or a record that its rules refused.
        TextPainter().paint(canvas := blank(), scene)
        if not scene.remark:
            canvas.put(1, canvas.height - 1, f"Cannot draw it: {error!r}", canvas.palette.bad)
    return canvas


def _rows(value: object, width: int) -> list[str]:
    """Keep the lines of a picture apart, and wrap anything else."""
    if isinstance(value, str) and "\n" in value:
        return value.splitlines()
    if isinstance(value, list | tuple) and all(isinstance(each, str | int) for each in value):
        value = " ".join(map(str, value))
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)
    return textwrap.wrap(printable(text, 2000), width) or [""]
