"""Where games are drawn: one, or the legs of a set side by side."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from arena.reports.drawing.canvas import Canvas
from arena.reports.painters.base import Painter, Scene
from arena.reports.painters.text import TextPainter, painted
from tui.widgets.picture import Picture
from tui.widgets.words import wrapped


class Panel(NamedTuple):
    scene: Scene
    title: str = ""
    caption: str = ""


class GamePanels(Picture):
    painter: Painter = TextPainter()
    panels: Sequence[Panel] = ()
    notice = ""

    def show(self, painter: Painter, panels: Sequence[Panel]) -> None:
        self.painter, self.panels, self.notice = painter, panels, ""
        self.redraw()

    def say(self, notice: str) -> None:
        """Show words in place of a game."""
        if self.panels or notice != self.notice:
            self.panels, self.notice = (), notice
            self.redraw()

    def room(self, painter: Painter, players: int) -> int:
        """Return how many games fit side by side."""
        return max(1, (self.size.width + 1) // (painter.min_width(players) + 1))

    def draw(self, canvas: Canvas) -> None:
        palette = canvas.palette
        lines = wrapped(self.notice, min(canvas.width - 4, 64), canvas.height)
        for y, line in enumerate(lines, start=(canvas.height - len(lines)) // 2):
            canvas.centre(y, (line, palette.muted))
        if not self.panels or canvas.height < 2 or canvas.width < 2 * len(self.panels):
            return
        pitch = (canvas.width + 1) // len(self.panels)
        for place, (scene, title, caption) in enumerate(self.panels):
            x, top = place * pitch, int(bool(title))
            blank = partial(Canvas, pitch - 1, canvas.height - top, palette)
            canvas.paste(x, top, painted(self.painter, scene, blank))
            if title:
                words = "".join(wrapped(scene.remark or caption, pitch - len(title) - 4, 1))
                ink = palette.bad if scene.remark else palette.text
                canvas.write(x + 1, 0, (f"{title}  ", palette.muted), (words, ink))
            for y in range(canvas.height if place else 0):
                canvas.put(x - 1, y, "│", palette.line)
