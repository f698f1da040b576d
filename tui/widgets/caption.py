"""Text, and the titles of panels, repainted only when they change."""

from rich.text import Text
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Static

from protocol.errors import printable


class Caption(Static):
    """A line or two of text that is repainted only when it changes."""

    text = Text()

    def show(self, text: Text) -> None:
        if (text, text.style) != (self.text, self.text.style):
            resized = text.plain != self.text.plain and self.has_class("fitted")
            self.text = text
            self.update(text, layout=resized)


def titled(widget: Widget, title: str) -> None:
    """Head a panel. Setting the same title again would repaint it."""
    text = Content(f" {printable(title)} " if title else "")
    if (widget.border_title or "") != text.markup:
        widget.border_title = text
