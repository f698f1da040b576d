"""A widget that draws itself on a canvas."""

from dataclasses import dataclass

from textual import events
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from arena.reports.drawing.canvas import Canvas
from arena.reports.drawing.palette import PALETTES

UNDRAWABLE = "These figures cannot be shown."


class Picture(Widget):
    """It is drawn again only when it is told to, resized, or given another theme."""

    ALLOW_SELECT = False
    _canvas: Canvas | None = None

    @dataclass
    class Clicked(Message):
        target: str

    def draw(self, canvas: Canvas) -> None:
        """Fill the canvas."""

    def redraw(self) -> None:
        self._canvas = None
        self.refresh()

    @property
    def canvas(self) -> Canvas:
        wanted, old = (*self.size, PALETTES[self.app.theme]), self._canvas
        if old and (old.width, old.height, old.palette) == wanted:
            return old
        self._canvas = Canvas(*wanted)
        try:
            self.draw(self._canvas)
        except (ArithmeticError, ValueError):  # Another scheduler's figures may be of any size.
            self._canvas = Canvas(*wanted)
            self._canvas.centre(self.size.height // 2, (UNDRAWABLE, self._canvas.palette.bad))
        return self._canvas

    def render_line(self, y: int) -> Strip:
        canvas = self.canvas
        return Strip(canvas.segments(y), canvas.width) if y < canvas.height else Strip.blank(0)

    def on_click(self, event: events.Click) -> None:
        if (at := event.get_content_offset(self)) and (target := self.canvas.target_at(*at)):
            self.post_message(self.Clicked(target))
