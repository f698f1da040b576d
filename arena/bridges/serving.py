"""Passing an arena's turns and events to a bridge, and its answers back."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import NoReturn

from arena.bridges.base import Bridge, DirectBridge
from arena.bridges.transcript import Transcript
from arena.host.links import BotLink, open_link
from arena.tasks import running
from protocol import messages as m
from protocol.turns import Answer, Event, Turn


class BridgeServer:
    """Gives a bridge its messages in order, and none while it is answering a turn.

    Each answer carries the bridge's ``warnings`` so far, since it may belong to a new match.
    """

    _link: BotLink

    def __init__(
        self,
        bridge: Bridge | DirectBridge,
        warnings: list[str],
        transcript: Transcript,
        on_forfeit: Callable[[m.Forfeited], None],
    ) -> None:
        self._bridge, self._warnings = bridge, warnings
        self._transcript, self._on_forfeit = transcript, on_forfeit
        self._direct = bridge if isinstance(bridge, DirectBridge) else AwaitedAnswers(bridge)
        self._waiting: deque[Turn | Event] = deque()
        self._busy = True
        """Whether the bridge has a turn open, or does not listen yet."""

    @asynccontextmanager
    async def connected(
        self, url: str, name: str, token: str, version: str | None = None
    ) -> AsyncIterator[BotLink]:
        """Introduce the bridge to an arena, in memory if that is in this process."""
        bridge = self._bridge
        hello = m.Hello(
            m.VERSION,
            token=token,
            name=name,
            params=dict(bridge.params),
            games=list(bridge.games),
            tables=bridge.tables,
            events=bridge.wants_events(),
            learns=bridge.learns,
            bot_version=version,
            bridged=True,
            program=bridge.program_name,
        )
        async with open_link(url, hello, self._receive, shares_views=bridge.shares_views) as link:
            bridge.off_the_clock = link.off_the_clock
            yield link

    async def serve(self, link: BotLink) -> None:
        """Play until the bridge fails or the arena drops it, as it does if the program hangs."""
        self._link = link
        async with running(self._direct.listen(self._reply), link.closed()) as tasks:
            try:
                await asyncio.sleep(0)
                self._busy = False
                self._pass_on()
                done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
                done.pop().result()
            finally:
                self._busy = True

    def _receive(self, message: m.InPlay) -> None:
        if isinstance(message, m.Forfeited):
            self._on_forfeit(message)
            return
        self._waiting += message.turns if isinstance(message, m.Turns) else message.events
        self._pass_on()

    def _reply(self, answer: Answer) -> None:
        answer.warnings = self._warnings or answer.warnings
        self._busy = False
        self._link.send([answer])
        if self._waiting:
            self._pass_on()

    def _pass_on(self) -> None:
        while self._waiting and not self._busy:
            news = self._waiting.popleft()
            self._transcript.leg_name, news.leg_name = news.leg_name, None
            if isinstance(news, Event):
                self._bridge.observe(news)
            else:
                self._busy = True
                self._direct.ask(news)


class AwaitedAnswers:
    """Gives a bridge that awaits its answers the methods of a direct one."""

    def __init__(self, bridge: Bridge) -> None:
        self._bridge = bridge
        self._asked: asyncio.Future[Turn] = asyncio.Future()

    async def listen(self, reply: Callable[[Answer], None]) -> NoReturn:
        loop = asyncio.get_running_loop()
        while True:
            turn = await self._asked
            self._asked = loop.create_future()
            reply(await self._bridge.answer(turn))

    def ask(self, turn: Turn) -> None:
        self._asked.set_result(turn)
