"""A sandbox's one way out: a socket that listens in its network, and is served from outside."""

import asyncio
import socket
from contextlib import suppress
from dataclasses import dataclass
from typing import Protocol

import msgspec
from websockets.asyncio.client import connect
from websockets.asyncio.connection import Connection
from websockets.asyncio.server import ServerConnection, serve
from websockets.exceptions import ConnectionClosed

from arena.host.frames import read_hello
from arena.host.limits import Limits
from arena.tasks import first_to_end
from protocol import messages as m
from protocol import transport
from protocol.errors import ArenaError

HOST = "127.0.0.1"
MAX_CONNECTIONS = 16
"""At once, from one sandbox, which could otherwise use up the command's descriptors."""
CHUNK_BYTES = 2**16


class Relay(Protocol):
    @property
    def port(self) -> int:
        """Where the bot finds it."""

    async def serve(self, listener: socket.socket) -> None:
        """Serve until cancelled."""


@dataclass(frozen=True)
class ArenaRelay:
    """Lets a bot reach the arena only as itself. One without tokens would take any name."""

    arena: str
    name: str
    token: str
    port: int = 8765

    @property
    def url(self) -> str:
        return f"ws://{HOST}:{self.port}"

    async def serve(self, listener: socket.socket) -> None:
        transports: list[asyncio.BaseTransport] = []

        class Counted(ServerConnection):
            def connection_made(self, made: asyncio.BaseTransport) -> None:
                super().connection_made(made)
                transports[:] = [each for each in (*transports, made) if not each.is_closing()]
                if len(transports) > MAX_CONNECTIONS:
                    made.close()

        server = await serve(
            self._relay,
            sock=listener,
            create_connection=Counted,
            compression=None,
            max_size=Limits().answer_bytes,
            max_queue=4,
            ping_interval=None,
            close_timeout=0,
            logger=transport.QUIET,
        )
        try:
            await asyncio.Future()
        finally:
            server.close()
            for each in transports:
                each.close()
            await server.wait_closed()

    async def _relay(self, bot: ServerConnection) -> None:
        with suppress(ConnectionClosed):
            try:
                hello = self._own_hello(await bot.recv(decode=False))
                with transport.reaching(self.arena):
                    arena = await connect(self.arena, **transport.client_settings(self.arena))
            except ArenaError as error:
                await bot.send(transport.encode(m.Error(str(error))), text=True)
                return
            async with arena:
                await arena.send(transport.encode(hello), text=True)
                await first_to_end(_pass_frames(bot, arena), _pass_frames(arena, bot))

    def _own_hello(self, frame: bytes) -> m.Hello:
        hello = read_hello(frame)
        if hello.role != "bot" or hello.token != self.token:
            raise ArenaError("a sandboxed program may connect only as a bot, with its ARENA_TOKEN.")
        return msgspec.structs.replace(hello, name=self.name)


@dataclass(frozen=True)
class PortRelay:
    """Lets a program connect to its bridge's port, once: later that port may be another's."""

    port: int

    async def serve(self, listener: socket.socket) -> None:
        loop = asyncio.get_running_loop()
        with listener:
            inner, _ = await loop.sock_accept(listener)
        with inner, socket.socket() as outer, suppress(OSError):
            for end in (inner, outer):
                end.setblocking(False)
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            await loop.sock_connect(outer, (HOST, self.port))
            await first_to_end(_pass_bytes(inner, outer), _pass_bytes(outer, inner))


async def _pass_frames(source: Connection, target: Connection) -> None:
    while True:
        await target.send(await source.recv(decode=False), text=True)
        await asyncio.sleep(0)  # However fast one bot talks, the others get their turn.


async def _pass_bytes(source: socket.socket, target: socket.socket) -> None:
    loop = asyncio.get_running_loop()
    while data := await loop.sock_recv(source, CHUNK_BYTES):
        await loop.sock_sendall(target, data)
        await asyncio.sleep(0)
