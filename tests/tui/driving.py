"""Driving the interface without a terminal, and reading what it shows."""

import asyncio
from contextlib import asynccontextmanager

from textual.events import Key

from arena.spectate.mirror import ArenaMirror
from tui.app import ArenaApp, screen_for
from tui.screens.lobby import Lobby

HOSTILE = "[red]x[/] [@click=app.quit]\x1b[2J\x07 +/#"
SHOWN = r"[red]x[/] [@click=app.quit]\x1b[2J\x07 +/#"


class Driver:
    def __init__(self, app, pilot):
        self.app, self.pilot = app, pilot

    @property
    def screen(self):
        return self.app.screen

    @property
    def strips(self):
        return self.app.screen._compositor.render_strips()

    @property
    def text(self):
        return "\n".join(strip.text for strip in self.strips)

    async def sees(self, *words):
        await self.until(lambda: all(each in self.text for each in words))
        assert all(line.isprintable() for line in self.text.split("\n"))

    async def until(self, condition):
        try:
            async with asyncio.timeout(60):
                while not condition():
                    await asyncio.sleep(0.05)
        except TimeoutError:
            raise AssertionError(f"it never came true. The screen:\n{self.text}") from None

    async def press(self, *keys):
        await self.pilot.press(*keys)

    def burst(self, *keys):
        """Send keys with no pause between them, as a slow line delivers them."""
        for key in keys:
            self.app.post_message(
                Key("slash" if key == "/" else key, key if len(key) == 1 else None)
            )


@asynccontextmanager
async def driving(screens, *, theme="dark", size=(80, 24)):
    app = ArenaApp(screens, theme)
    async with app.run_test(size=size, notifications=True) as pilot:
        yield Driver(app, pilot)


@asynccontextmanager
async def watching(source, run=None, *, paused=False, **more):
    """Show the lobby of an arena's URL or of a mirror, and perhaps a run over it."""
    mirror = ArenaMirror(source, stored=True) if isinstance(source, str) else source
    async with mirror.following():
        screens = [Lobby(mirror)]
        if run:
            await mirror.load(run)
            screens.append(screen_for(mirror, run, paused=paused))
        async with driving(screens, **more) as driver:
            yield driver
