"""Telling browsers from websockets, which come to the same port."""

import asyncio
import re
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import cast

MAX_HEAD = 2**16
UPGRADE = re.compile(rb"\nupgrade:[ \t]*websocket", re.IGNORECASE)
OnBrowser = Callable[[asyncio.StreamReader, asyncio.StreamWriter], Awaitable[None]]


@dataclass(eq=False)
class FirstRequest(asyncio.Protocol):
    """Reads the headers, and then hands the connection over, so that later frames cost nothing."""

    websocket: Callable[[], asyncio.Protocol]
    on_browser: OnBrowser
    on_connect: Callable[["FirstRequest"], None]
    seconds: float
    _head = b""

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self._deadline = asyncio.get_running_loop().call_later(self.seconds, self.transport.abort)
        self.on_connect(self)

    def connection_lost(self, error: Exception | None) -> None:
        self._deadline.cancel()

    def data_received(self, data: bytes) -> None:
        self._head += data
        headers, end, _ = self._head.partition(b"\r\n\r\n")
        if end or len(headers) > MAX_HEAD:
            self._deadline.cancel()
            if UPGRADE.search(headers):
                protocol = self.websocket()
            else:
                protocol = asyncio.StreamReaderProtocol(asyncio.StreamReader(), self.on_browser)
            self.transport.set_protocol(protocol)
            protocol.connection_made(self.transport)
            protocol.data_received(self._head)
