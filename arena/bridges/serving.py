"""Passing an arena's turns and events to a bridge, and its answers back."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import NoReturn

from arena.bridges.base import Bridge
from arena.host.links import BotLink, open_link
from protocol import messages as m


class BridgeServer:
    """Gives a bridge its messages in order, and none while it is answering a turn.

    Each answer carries the bridge's ``warnings`` so far, since it may belong to a new match.
    """

    def __init__(self, bridge: Bridge, warnings: list[str]) -> None:
        self._bridge, self._warnings = bridge, warnings
        self._waiting: deque[m.Turns | m.Events] = deque()
        self._wake: asyncio.Future[None] | None = None
        self._answering = False

    @asynccontextmanager
    async def connected(self, url: str, name: str, token: str) -> AsyncIterator[BotLink]:
        """Introduce the bridge to an arena, in memory if that is in this process."""
        bridge = self._bridge
        hello = m.Hello(
            m.VERSION,
            token=token,
            name=name,
            params=dict(bridge.params),
            games=list(bridge.games),
            tables=bridge.tables,
            events=type(bridge).observe is not Bridge.observe,
        )
        async with open_link(url, hello, self._receive) as link:
            bridge.off_the_clock = link.off_the_clock
            yield link

    async def serve(self, link: BotLink) -> None:
        """Play until the bridge fails or the arena drops it, as it does if the program hangs."""
        tasks = [asyncio.create_task(self._play(link)), asyncio.create_task(link.closed())]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            done.pop().result()
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    def _receive(self, message: m.Turns | m.Events) -> None:
        if isinstance(message, m.Events) and not (self._answering or self._waiting):
            self._observe(message)  # At once, which saves a trip round the event loop.
            return
        self._waiting.append(message)
        if self._wake and not self._wake.done():
            self._wake.set_result(None)

    async def _play(self, link: BotLink) -> NoReturn:
        loop = asyncio.get_running_loop()
        while True:
            while not self._waiting:
                self._wake = loop.create_future()
                await self._wake
            message = self._waiting.popleft()
            if isinstance(message, m.Events):
                self._observe(message)
                continue
            for turn in message.turns:
                self._answering = True
                answer = await self._bridge.answer(turn)
                self._answering = False
                answer.warnings = self._warnings or answer.warnings
                link.send([answer])

    def _observe(self, message: m.Events) -> None:
        for event in message.events:
            self._bridge.observe(event)
