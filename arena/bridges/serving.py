"""Passing an arena's turns and events to a bridge, and its answers back."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import NoReturn

from arena.bridges.base import Bridge
from arena.host.links import BotLink, open_link
from protocol import messages as m

Inbox = asyncio.Queue[m.Turns | m.Events]


@asynccontextmanager
async def connected(
    bridge: Bridge, url: str, name: str, token: str
) -> AsyncIterator[tuple[BotLink, Inbox]]:
    """Introduce a bridge that has started to an arena, in memory if that is in this process."""
    hello = m.Hello(
        m.VERSION,
        token=token,
        name=name,
        params=dict(bridge.params),
        games=list(bridge.games),
        tables=bridge.tables,
        events=type(bridge).observe is not Bridge.observe,
    )
    inbox = Inbox()
    async with open_link(url, hello, inbox.put_nowait) as link:
        bridge.off_the_clock = link.off_the_clock
        yield link, inbox


async def serve(bridge: Bridge, link: BotLink, inbox: Inbox) -> None:
    """Play until the bridge fails or the arena drops it, as it does if the program hangs."""
    tasks = [asyncio.create_task(_play(bridge, link, inbox)), asyncio.create_task(link.closed())]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        done.pop().result()
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


async def _play(bridge: Bridge, link: BotLink, inbox: Inbox) -> NoReturn:
    while True:
        message = await inbox.get()
        if isinstance(message, m.Turns):
            for turn in message.turns:
                link.send([await bridge.answer(turn)])
        else:
            for event in message.events:
                bridge.observe(event)
