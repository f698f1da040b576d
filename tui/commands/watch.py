"""Opening the interface for ``arena watch`` and ``arena replay``."""

import asyncio
from contextlib import AsyncExitStack, suppress

import psutil

from arena.runs.settings import RunSettings
from arena.runs.stored import RunId
from arena.spectate.mirror import Mirror
from protocol.records import Run
from tui.app import ArenaApp, screen_for
from tui.screens.base import BaseScreen
from tui.screens.lobby import Lobby
from tui.screens.match import MatchScreen
from tui.sources.lookup import arena_of, find_run
from tui.steering import SteeringApp

RETAINED_SECONDS = 1.0
"""How long a broker gets to hand over what it has retained, before a run is looked for."""


async def spectate(
    settings: RunSettings,
    broker: str | None,
    theme: str | None,
    *,
    run: RunId | None,
    attached: bool,
) -> None:
    """Show the lobby; and over it a run, if one is named."""
    async with AsyncExitStack() as stack:
        mirror: Mirror
        if broker:
            from arena.spectate.mqtt.broker import read_broker
            from arena.spectate.mqtt.subscriber import BrokerMirror

            mirror = BrokerMirror(read_broker(broker))
        else:
            mirror = await stack.enter_async_context(arena_of(settings, existing=run is not None))
        follower = await stack.enter_async_context(mirror.following())
        screens: list[BaseScreen] = [Lobby(mirror)]
        if run is not None:
            await asyncio.sleep(RETAINED_SECONDS if broker else 0)
            screens.append(screen_for(mirror, (await find_run(mirror, run)).id))
        app = SteeringApp(screens, theme)
        app.mirror, app.attached = mirror, attached
        app.where = f"--{'arena' if settings.arena else 'db'}={mirror.address}"
        if attached:
            stack.callback(asyncio.create_task(_end_with_parent(app)).cancel)
        await app.show(follower)


async def step_through(mirror: Mirror, run: Run, first: int | None, theme: str | None) -> None:
    """Show a match paused; or the list of a tournament's matches, to choose from."""
    screen: BaseScreen = Lobby(mirror, run.id)
    if run.kind == "match":
        screen = MatchScreen(mirror, run.id, paused=True, first=first)
    await ArenaApp([screen], theme, paused=True).show()


async def _end_with_parent(app: ArenaApp) -> None:
    parent = psutil.Process().parent()
    with suppress(psutil.Error):
        while parent and parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            await asyncio.sleep(0.5)
    app.exit()
