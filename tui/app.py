"""The Textual application: themes, leaving, and which screen shows which run."""

import asyncio
import os
from collections.abc import Sequence

from textual.app import App
from textual.binding import Binding
from textual.theme import Theme

from arena.cli.running import INTERRUPTED
from arena.reports.drawing.palette import PALETTES, Palette, blend
from arena.spectate.mirror import Mirror
from protocol.errors import ArenaError
from tui.screens.base import BaseScreen, MirrorScreen, RunScreen
from tui.screens.match import MatchScreen
from tui.screens.tournament import TournamentScreen
from tui.screens.tuning import TuningScreen
from tui.widgets.replay_player import ReplayPlayer


class ArenaApp(App[ArenaError | None]):
    """Shows a stack of screens. It ends with the error that made it give up, if one did."""

    CSS_PATH = "style.tcss"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS = [Binding("ctrl+c", "interrupt", show=False, priority=True)]

    def __init__(
        self, screens: Sequence[BaseScreen], theme: str | None, *, paused: bool = False
    ) -> None:
        super().__init__()
        self._first_screens, self._paused = screens, paused
        self.animation_level = "none"
        for palette in PALETTES.values():
            self.register_theme(_theme(palette))
        is_light = os.environ.get("COLORFGBG", "").endswith((";7", ";15"))
        self.theme = theme or ("light" if is_light else "dark")

    async def on_mount(self) -> None:
        for screen in self._first_screens:
            await self.push_screen(screen)

    async def show(self, *jobs: "asyncio.Task[object]") -> None:
        """Run until the person leaves or one of the jobs fails. Ctrl-C cancels, as elsewhere."""

        def check(job: "asyncio.Task[object]") -> None:
            if not job.cancelled() and job.exception():
                self.exit()

        for job in jobs:
            job.add_done_callback(check)
        showing = asyncio.create_task(self.run_async())
        try:
            error = await asyncio.shield(showing)
        finally:  # A signal must not leave the terminal raw.
            self.exit(return_code=self.return_code or 0)
            await showing
        for job in jobs:
            if job.done():
                job.result()
        if error:
            raise error
        if self.return_code == INTERRUPTED:
            raise asyncio.CancelledError
        if self.return_code:
            raise ArenaError("the interface failed, as told above.")

    def action_interrupt(self) -> None:
        self.exit(return_code=INTERRUPTED)

    def action_switch_theme(self) -> None:
        self.theme = "light" if self.theme == "dark" else "dark"
        if isinstance(self.screen, BaseScreen):
            self.screen.update()
        for player in self.screen.query(ReplayPlayer):
            player.redraw()

    def on_mirror_screen_open(self, event: MirrorScreen.Open) -> None:
        if event.run in event.mirror.runs:
            self.push_screen(screen_for(event.mirror, event.run, paused=self._paused))


def screen_for(mirror: Mirror, run: int, *, paused: bool = False) -> BaseScreen:
    kind = mirror.runs[run].kind
    if kind == "match":
        return MatchScreen(mirror, run, paused=paused)
    screens = {"tuning": TuningScreen, "tournament": TournamentScreen}
    return screens.get(kind, RunScreen)(mirror, run)


def _theme(palette: Palette) -> Theme:
    cursor = blend(palette.page, palette.nth(0), 0.22)
    return Theme(
        palette.name,
        primary=palette.nth(0),
        accent=palette.accent,
        success=palette.good,
        warning=palette.accent,
        error=palette.bad,
        foreground=palette.text,
        background=palette.page,
        surface=palette.page,
        panel=palette.panel,
        dark=palette.name == "dark",
        variables={
            "line": palette.line,
            "muted": palette.muted,
            "footer-background": palette.panel,
            "footer-key-foreground": palette.accent,
            "block-cursor-background": cursor,
            "block-cursor-blurred-background": cursor,
            "block-cursor-foreground": palette.text,
            "scrollbar": palette.line,
            "scrollbar-background": palette.page,
        },
    )
