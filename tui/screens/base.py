"""What all screens share: the banner, the footer, and keeping up with the arena."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, VerticalScroll
from textual.message import Message
from textual.screen import Screen
from textual.widget import Widget
from textual.widgets import Footer, Static

from arena.reports.drawing.palette import PALETTES, Palette
from arena.reports.words import count
from arena.spectate.mirror import Mirror
from protocol.errors import ArenaError
from protocol.records import Run
from tui.screens.text import Keys, TextScreen
from tui.sources.overview import RunOverview
from tui.widgets.caption import Caption
from tui.widgets.picture import UNDRAWABLE
from tui.widgets.words import bar, plain, wrapped

UPDATE_SECONDS = 0.5
MARKS = {"running": "●", "finished": "✓", "stopped": "■", "failed": "✗"}
HELP = Binding("question_mark", "help", "Help", key_display="?")
COMMON_BINDINGS = [
    Binding("i", "details", "Read the run's warnings, result and long names in full", show=False),
    Binding("t", "app.switch_theme", "Switch between the dark and light themes", show=False),
    Binding("escape", "back", "Back", key_display="esc"),
    HELP,
    Binding("q", "app.quit", "Quit"),
]
BANNER_MARGINS = 13
"""The cells that the brand and the padding take."""
WARNING_LINES, MAX_NOTES = 2, 200
MORE = " … (i shows all)"


class BaseScreen(Screen[None]):
    """A banner, lines for trouble and warnings, a body and a footer."""

    ABOUT: ClassVar[Sequence[str]] = ()
    """What the help says of the screen."""

    def __init__(self) -> None:
        super().__init__()
        self.heading = Caption(id="heading")
        self.state = Caption(id="state", classes="fitted")
        self.trouble = Caption(id="trouble")
        self.warnings = Caption(id="warnings", classes="fitted")

    @property
    def palette(self) -> Palette:
        return PALETTES[self.app.theme]

    def compose(self) -> ComposeResult:
        yield Horizontal(Static("♠ arena", id="brand"), self.heading, self.state, id="banner")
        yield self.trouble
        yield self.warnings
        yield from self.body()
        yield Footer(compact=True, show_command_palette=False)

    def body(self) -> Iterable[Widget]:
        """Return what goes between the banner and the footer."""
        return ()

    def update(self) -> None:
        """Bring the screen up to date."""

    def explained(self, bindings: Iterable[object]) -> Keys:
        """Return what the help says of some keys."""
        return {
            self.app.get_key_display(each.with_key(each.key.split(",")[0], each.key_display)): words
            for each in bindings
            if isinstance(each, Binding) and (words := each.tooltip or each.description)
        }


class MirrorScreen(BaseScreen):
    """A screen that shows part of a mirror. It looks twice a second, while it is in front."""

    @dataclass
    class Open(Message):
        mirror: Mirror
        run: int

    def __init__(self, mirror: Mirror) -> None:
        super().__init__()
        self.mirror = mirror
        self._overviews: dict[int, RunOverview] = {}
        self._offered: list[str] = []

    @property
    def subject(self) -> RunOverview | None:
        """The run that the screen is about."""
        return None

    def on_mount(self) -> None:
        self.set_interval(UPDATE_SECONDS, self.look)
        self.look()

    def on_resize(self) -> None:
        self.call_after_refresh(self.look)

    on_screen_resume = on_resize

    def action_back(self) -> None:
        self.app.pop_screen()

    def action_help(self) -> None:
        keys = self.explained([*self.app.BINDINGS, *self.BINDINGS])
        self.app.push_screen(TextScreen({"This screen": self.ABOUT}, keys))

    def action_details(self) -> None:
        if subject := self.subject:
            self.app.push_screen(TextScreen(subject.details()))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return action != "back" or len(self.app.screen_stack) > 2

    def overview(self, run_id: int | None) -> RunOverview | None:
        """Return a run as it stands, reading it again only if it has changed."""
        if (run := self.mirror.runs.get(run_id or 0)) is None:
            return None
        if run.id not in self._overviews or self._overviews[run.id].run is not run:
            self._overviews[run.id] = RunOverview(run)
        return self._overviews[run.id]

    async def load(self, run: int) -> None:
        """Fetch a run's matches, if the arena can be reached."""
        with suppress(ArenaError):
            await self.mirror.load(run)

    def status(self, run: Run) -> tuple[str, str]:
        """Return a run's mark and colour."""
        palette = self.palette
        inks = {"running": palette.accent, "finished": palette.good, "failed": palette.bad}
        return MARKS[run.status], inks.get(run.status, palette.muted)

    def progress(self, overview: RunOverview, width: int) -> Text | None:
        """Return a bar for a run that is going on, or say that it has played nothing yet."""
        run, mirror, ink = overview.run, self.mirror, self.palette.accent
        if run.status != "running" and run.id not in mirror.starting:
            return None
        ids = {run.id} | {each.id for each in mirror.runs.values() if each.parent == run.id}
        if run.id in mirror.starting or not (run.summary.get("games") or ids & set(mirror.samples)):
            return Text("starting…", ink)
        share = min(overview.report.progress, 1)
        return bar(share, width, ink, self.palette.line) + Text(f" {share:4.0%}", ink)

    def head(self, overview: RunOverview, *about: str) -> None:
        """Put a run in the banner."""
        mark, ink = self.status(overview.run)
        state = self.progress(overview, 10) or Text(f"{mark} {overview.status}", ink)
        name, game = f"{overview.name}  " * (overview.id > 0), overview.game_title
        room = self.size.width - BANNER_MARGINS - state.cell_len - len(name)
        title = overview.title(room - len(" · ".join((game, "", *about))))
        words = wrapped(" · ".join(filter(None, (game, title, *about))), room, 1)
        self.heading.show(plain(name, "bold") + plain("".join(words), "not bold"))
        self.state.show(state)

    def look(self) -> None:
        """Bring the screen up to date, if it is in front."""
        if self.is_active:
            for gone in self._overviews.keys() - self.mirror.runs.keys():
                del self._overviews[gone]
            trouble = self.mirror.trouble
            try:
                self.update()
            except ArithmeticError:  # Another scheduler's figures may be of any size.
                trouble = UNDRAWABLE
            self.trouble.display = trouble is not None
            self.trouble.show(plain(trouble[0].upper() + trouble[1:] if trouble else ""))
            if (offered := list(self.active_bindings)) != self._offered:
                self._offered = offered
                self.refresh_bindings()


class RunScreen(MirrorScreen):
    """A screen about one run, under its banner and warnings. As it is, it lists a summary."""

    BINDINGS = [*COMMON_BINDINGS]

    def __init__(self, mirror: Mirror, run: int) -> None:
        super().__init__(mirror)
        self.run_id = run
        self.words = Caption(id="words", classes="fitted")
        self._shown: object = None

    @property
    def subject(self) -> RunOverview | None:
        return self.overview(self.run_id)

    def body(self) -> Iterable[Widget]:
        yield VerticalScroll(self.words)

    def update(self) -> None:
        if overview := self.subject:
            self.head(overview)
            self._warn(overview.report.warnings)
            self.show_run(overview)

    def show_run(self, overview: RunOverview) -> None:
        """Bring the body up to date."""
        lines = [overview.report.verdict, *overview.report.notes[:MAX_NOTES]]
        self.words.show(Text("\n").join(plain(line, limit=1000) for line in lines))

    def has_changed(self, *showing: object) -> bool:
        """Return whether what the body shows has changed since this was last asked."""
        before, self._shown = self._shown, (*showing, self.size, self.palette)
        return before != self._shown

    def _warn(self, warnings: Sequence[str]) -> None:
        lead = "Warning" if len(warnings) == 1 else count(len(warnings), "warning")
        lines = wrapped(f"{lead}: {' '.join(warnings)}", self.size.width - 2, WARNING_LINES, MORE)
        self.warnings.display = bool(warnings)
        self.warnings.show(Text("\n".join(lines) if warnings else ""))
