"""What all screens share: the banner, the footer, and keeping up with the arena."""

from collections.abc import Iterable
from contextlib import suppress

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.content import Content
from textual.message import Message
from textual.screen import Screen
from textual.widget import Widget
from textual.widgets import Footer, Static

from arena.mirror import Mirror
from protocol.errors import ArenaError, printable
from protocol.records import Run
from tui.drawing.palette import PALETTES, Palette
from tui.drawing.words import bar, plain
from tui.sources.summaries import progress

UPDATE_SECONDS = 0.5
MARKS = {"running": "●", "finished": "✓", "stopped": "■", "failed": "✗"}
LEAVING = [
    Binding("escape", "back", "Back", key_display="esc"),
    Binding("t", "app.switch_theme", "Theme"),
    Binding("q", "app.quit", "Quit"),
]


class Caption(Static):
    """A line or two of text that is repainted only when it changes."""

    text = Text()

    def show(self, text: Text) -> None:
        if (text, text.style) != (self.text, self.text.style):
            resized = text.cell_len != self.text.cell_len and self.has_class("fitted")
            self.text = text
            self.update(text, layout=resized)


class BaseScreen(Screen[None]):
    """A banner, a line for trouble, a body and a footer."""

    def __init__(self) -> None:
        super().__init__()
        self.heading = Caption(id="heading")
        self.state = Caption(id="state", classes="fitted")
        self.trouble = Caption(id="trouble")

    @property
    def palette(self) -> Palette:
        return PALETTES[self.app.theme]

    def compose(self) -> ComposeResult:
        yield Horizontal(Static("♠ arena", id="brand"), self.heading, self.state, id="banner")
        yield self.trouble
        yield from self.body()
        yield Footer(compact=True, show_command_palette=False)

    def body(self) -> Iterable[Widget]:
        """Return what goes between the banner and the footer."""
        return ()

    def update(self) -> None:
        """Bring the screen up to date."""


def titled(widget: Widget, title: str) -> None:
    """Head a panel. Setting the same title again would repaint it."""
    text = Content(f" {printable(title)} " if title else "")
    if (widget.border_title or "") != text.markup:
        widget.border_title = text


class MirrorScreen(BaseScreen):
    """A screen that shows part of a mirror. It looks twice a second, while it is in front."""

    class Open(Message):
        def __init__(self, run: int) -> None:
            super().__init__()
            self.run = run

    def __init__(self, mirror: Mirror) -> None:
        super().__init__()
        self.mirror = mirror

    def on_mount(self) -> None:
        self.set_interval(UPDATE_SECONDS, self._look)
        self._look()

    def on_screen_resume(self) -> None:
        self.call_after_refresh(self._look)

    def on_resize(self) -> None:
        self.call_after_refresh(self._look)

    def action_back(self) -> None:
        self.app.pop_screen()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return action != "back" or len(self.app.screen_stack) > 2

    async def load(self, run: int) -> None:
        """Fetch a run's matches, if the arena can be reached."""
        with suppress(ArenaError):
            await self.mirror.load(run)

    def status(self, run: Run) -> tuple[str, str]:
        """Return a run's mark and colour."""
        palette = self.palette
        inks = {"running": palette.accent, "finished": palette.good, "failed": palette.bad}
        return MARKS[run.status], inks.get(run.status, palette.muted)

    def head(self, run: Run, *about: str) -> None:
        """Put a run in the banner."""
        mark, ink = self.status(run)
        words = " · ".join(filter(None, (run.game.name if run.game else "", run.title, *about)))
        name = f"{run.kind.capitalize()} {run.id}  " if run.id > 0 else ""
        self.heading.show(plain(name, "bold") + plain(words, "not bold"))
        state = Text(f"{mark} {run.status}", ink)
        if run.status == "running":
            share = min(progress(run), 1)
            state = bar(share, 10, ink, self.palette.line) + Text(f" {share:4.0%}", ink)
        self.state.show(state)

    def _look(self) -> None:
        if self.is_active:
            trouble = self.mirror.trouble
            self.trouble.display = trouble is not None
            self.trouble.show(plain(trouble[0].upper() + trouble[1:] if trouble else ""))
            self.update()
