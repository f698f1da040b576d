"""How a bot that lives on an event loop, such as a bridge to an engine, plays at an arena.

If the arena runs on the same loop, its messages pass in memory: an answer is refereed, and the
next turn delivered, within one call. Otherwise they go over a websocket.
"""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager
from typing import Any

import msgspec
from msgspec.structs import replace
from websockets.asyncio.client import ClientConnection
from websockets.asyncio.server import broadcast
from websockets.exceptions import ConnectionClosed

from arena.host.core.connection import BotConnection
from arena.host.state import WENT_AWAY, ArenaState
from protocol import messages as m
from protocol import transport
from protocol.client import greeted
from protocol.errors import ArenaError, printable
from protocol.params import Params
from protocol.turns import Answer, Turn

SET_UP_SECONDS = 10.0
"""The most that a bot in this process may spend off the clock, before a turn."""
OnMessage = Callable[[m.InPlay], None]
_hosted: dict[tuple[asyncio.AbstractEventLoop, str], ArenaState] = {}
_decode = msgspec.json.Decoder().decode


@contextmanager
def linkable(url: str, arena: ArenaState) -> Iterator[None]:
    """Let bots on this event loop reach the arena at this address in memory."""
    key = asyncio.get_running_loop(), url
    _hosted[key] = arena
    try:
        yield
    finally:
        del _hosted[key]


@asynccontextmanager
async def open_link(
    url: str, hello: m.Hello, on_message: OnMessage, *, shares_views: bool = False
) -> AsyncIterator["BotLink"]:
    """Connect a bot, or raise the arena's refusal.

    ``on_message`` must not block, nor change a turn's options. It is first called when the
    caller next awaits something. If it raises, the link closes, and ``closed`` raises that.
    With ``shares_views``, views and parameters in memory are not the bot's own copies.
    """
    async with AsyncExitStack() as stack:
        link: BotLink
        if arena := _hosted.get((asyncio.get_running_loop(), url)):
            link = MemoryLink(arena, hello, on_message, shares_views=shares_views)
        else:
            socket, welcome = await stack.enter_async_context(greeted(url, hello))
            link = SocketLink(socket, welcome.name, on_message)
        stack.callback(link.close)
        yield link


class BotLink(ABC):
    """A bot's end of one connection."""

    name: str
    """The name that the arena has given the bot."""

    def __init__(self, on_message: OnMessage) -> None:
        self._on_message = on_message
        self._ended = asyncio.Event()
        self._error: Exception | None = None

    @abstractmethod
    def send(self, answers: list[Answer]) -> None:
        """Answer turns. Once the link is closed, this does nothing."""

    @contextmanager
    def off_the_clock(self) -> Iterator[bool]:
        """Time the open turn from the end of this block, and yield whether that is allowed."""
        yield False

    def close(self, why: str = WENT_AWAY) -> None:
        """Disconnect. An arena in this process quotes the reason, if a turn is lost by it."""
        if not self._ended.is_set():
            self._ended.set()
            self._disconnect(why)

    async def closed(self) -> None:
        """Wait until the link is closed. Unless ``close`` did that, raise the cause."""
        await self._ended.wait()
        if self._error:
            raise self._error

    @abstractmethod
    def _disconnect(self, why: str) -> None: ...

    def _fail(self, error: Exception, why: str | None = None) -> None:
        if not self._ended.is_set():
            self._error = error
            self.close(why or printable(f"{type(error).__name__}: {error}"))

    def _dropped(self, why: str) -> None:
        self._fail(ArenaError(f"the arena closed the connection: {printable(why, 500)}"), why)


class MemoryLink(BotLink):
    def __init__(
        self, arena: ArenaState, hello: m.Hello, on_message: OnMessage, *, shares_views: bool
    ) -> None:
        super().__init__(on_message)
        self._driver = arena.driver
        try:
            self._connection = arena.connect_bot(hello, self._deliver)
        except ArenaError as error:
            raise ArenaError(f"the arena refused: {error}") from None
        self._connection.shares_views = shares_views
        self._last_params: tuple[Params, Params] | None = None
        """Packed and unpacked, if they may be shared."""
        self.name = self._connection.name

    def send(self, answers: list[Answer]) -> None:
        if not self._connection.closed:
            self._driver.receive(self._connection, answers)

    @contextmanager
    def off_the_clock(self) -> Iterator[bool]:
        self._connection.time_from(self._driver.now() + SET_UP_SECONDS)
        yield True
        self._connection.time_from(self._driver.now())

    def _disconnect(self, why: str) -> None:
        self._driver.disconnect(self._connection, why)

    def _deliver(self, connection: BotConnection) -> None:
        if connection.fault:
            self._dropped(connection.fault)
            return
        try:
            for message in connection.outgoing(self._driver.now()):
                if type(message) is m.Turns:
                    message.turns = list(map(self._unpacked, message.turns))
                elif type(message) is m.Events and not connection.shares_views:
                    for event in message.events:
                        event.view = _own_copy(event.view)
                if not connection.closed:
                    self._on_message(message)
        except Exception as error:
            self._fail(error)

    def _unpacked(self, turn: Turn) -> Turn:
        """Return a turn with a plain view and parameters. The referee's own stays as it is."""
        if not (last := self._last_params) or last[0] is not turn.params:
            last = turn.params, _plain(turn.params)
            self._last_params = last if self._connection.shares_views else None
        view = turn.view if self._connection.shares_views else _own_copy(turn.view)
        return replace(turn, view=view, params=last[1])


def _plain(value: object) -> Any:
    return _decode(value) if type(value) is msgspec.Raw else value


def _own_copy(view: object) -> Any:
    return _decode(view if type(view) is msgspec.Raw else transport.encode(view))


class SocketLink(BotLink):
    def __init__(self, socket: ClientConnection, name: str, on_message: OnMessage) -> None:
        super().__init__(on_message)
        self.name = name
        self._socket = socket
        self._reader = asyncio.create_task(self._read())

    def send(self, answers: list[Answer]) -> None:
        if not self._ended.is_set():  # Only this call of websockets writes at once, with no await.
            broadcast([self._socket], transport.encode(m.Answers(answers)).decode())

    def _disconnect(self, why: str) -> None:
        self._reader.cancel()
        self._socket.transport.close()

    async def _read(self) -> None:
        decoder: msgspec.json.Decoder[m.ToBot] = msgspec.json.Decoder(m.ToBot)
        try:
            while not self._ended.is_set():
                message = transport.decode_known(decoder, await self._socket.recv(decode=False))
                if isinstance(message, m.InPlay):
                    self._on_message(message)
                elif isinstance(message, m.Error):
                    self._dropped(message.message)
        except ConnectionClosed:
            self._fail(transport.Disconnected("lost the connection to the arena."))
        except Exception as error:
            self._fail(error)
