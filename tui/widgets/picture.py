"""A widget that draws itself on a canvas."""

from textual import events
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from tui.drawing.canvas import Canvas
from tui.drawing.palette import PALETTES


class Picture(Widget):
    """It is drawn again only when it is told to, resized, or given another theme."""

    ALLOW_SELECT = False
    _canvas: Canvas | None = None

    class Clicked(Message):
        def __init__(self, target: str) -> None:
            super().__init__()
            self.target = target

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
        self.draw(self._canvas)
        return self._canvas

    def render_line(self, y: int) -> Strip:
        canvas = self.canvas
        return canvas.strip(y) if y < canvas.height else Strip.blank(canvas.width)

    def on_click(self, event: events.Click) -> None:
        if (at := event.get_content_offset(self)) and (target := self.canvas.target_at(*at)):
            self.post_message(self.Clicked(target))
