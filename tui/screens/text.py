"""A page of text over another screen: its help, or a run's details."""

from collections.abc import Mapping, Sequence

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Footer, Static

from tui.widgets.words import plain

MAX_PARAGRAPHS, MAX_CHARACTERS = 500, 4000
Keys = Mapping[str, str]
"""What each key does."""


class TextScreen(ModalScreen[int | None]):
    """Paragraphs under their headings, and then keys."""

    BINDINGS = [Binding("escape,question_mark,i,e,q", "dismiss", "Close", key_display="esc")]

    def __init__(self, sections: Mapping[str, Sequence[str]], keys: Keys | None = None) -> None:
        super().__init__()
        self._sections, self._keys = sections, keys or {}

    def compose(self) -> ComposeResult:
        yield VerticalScroll(*self.body(), id="text")
        yield Footer(compact=True, show_command_palette=False)

    def body(self) -> ComposeResult:
        for heading, paragraphs in self._sections.items():
            if shown := [each for each in paragraphs[:MAX_PARAGRAPHS] if each]:
                yield Static(plain(heading, limit=MAX_CHARACTERS), classes="heading")
                yield Static(Text("\n\n").join(plain(p, limit=MAX_CHARACTERS) for p in shown))
        if self._keys:
            width = max(map(len, self._keys)) + 2
            yield Static("Keys", classes="heading")
            for key, effect in self._keys.items():
                yield Static(Text.assemble((key.ljust(width), "bold"), effect))
