"""Telling browsers from websockets, which come to the same port."""

import asyncio
import re
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager
from typing import Protocol, cast

MAX_HEAD = 2**16
UPGRADE = re.compile(rb"\nupgrade:[ \t]*websocket", re.IGNORECASE)


class PageServer(Protocol):
    def running(self, url: str, token: str) -> AbstractAsyncContextManager[None]:
        """Last as long as the arena, given its local address and a token for the public."""

    async def answer(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        """Serve one connection of a browser."""


class FirstRequest(asyncio.Protocol):
    """Reads the headers, and then hands the connection over, so that later frames cost nothing."""

    def __init__(
        self,
        websocket: Callable[[], asyncio.Protocol],
        pages: PageServer,
        seconds: float,
        on_connect: Callable[["FirstRequest"], None],
    ) -> None:
        self._websocket, self._pages, self._seconds, self._head = websocket, pages, seconds, b""
        self._on_connect = on_connect

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self._deadline = asyncio.get_running_loop().call_later(self._seconds, self.transport.abort)
        self._on_connect(self)

    def connection_lost(self, error: Exception | None) -> None:
        self._deadline.cancel()

    def data_received(self, data: bytes) -> None:
        self._head += data
        headers, end, _ = self._head.partition(b"\r\n\r\n")
        if end or len(headers) > MAX_HEAD:
            self._deadline.cancel()
            if UPGRADE.search(headers):
                protocol = self._websocket()
            else:
                protocol = asyncio.StreamReaderProtocol(asyncio.StreamReader(), self._pages.answer)
            self.transport.set_protocol(protocol)
            protocol.connection_made(self.transport)
            protocol.data_received(self._head)
