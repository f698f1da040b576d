"""The websocket server: accepting connections, greeting them, and reading their frames."""

import asyncio
import ssl
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import AbstractAsyncContextManager, AsyncExitStack, asynccontextmanager, suppress
from http import HTTPStatus
from pathlib import Path
from typing import TypeVar
from weakref import WeakSet

import msgspec
from websockets.asyncio.server import ServerConnection, serve
from websockets.exceptions import ConnectionClosed
from websockets.http11 import Request, Response

from arena.host.access import Access
from arena.host.frames import read_answers, read_hello, read_request
from arena.host.hub import Hub
from arena.host.limits import Limits
from arena.host.session import Session
from arena.host.worker import Worker
from arena.store import Store
from protocol import messages as m
from protocol.errors import ArenaError
from protocol.transport import QUIET, encode, is_loopback

T = TypeVar("T")
CLOSE_TIMEOUT = 0.3


@asynccontextmanager
async def hosting(
    db: Path,
    *,
    host: str = "127.0.0.1",
    port: int = 0,
    tokens: Path | None = None,
    tls: ssl.SSLContext | None = None,
    origins: Sequence[str] = (),
    embedded: bool = False,
    onlooker: Callable[[str, str], AbstractAsyncContextManager[None]] | None = None,
    limits: Limits = Limits(),  # noqa: B008
) -> AsyncIterator[str]:
    """Run an arena, and yield its address. On the way out, finished sets are committed.

    The ``onlooker`` lasts as long as the arena, and is given an address and a spectator's token.
    """
    if tokens is None and not is_loopback(host):
        raise ArenaError(
            f"an arena on {host or 'every interface'} can be reached from other machines, so it "
            "needs --tokens FILE. `arena token` makes them."
        )
    access = Access(tokens)
    hub = Hub(Store(db), access, limits, served=not embedded)

    sockets: WeakSet[ServerConnection] = WeakSet()

    def abort_all() -> None:
        for socket in sockets:
            socket.transport.abort()

    def screen(socket: ServerConnection, request: Request) -> Response | None:
        sockets.add(socket)
        if hub.connections >= limits.connections:
            return socket.respond(HTTPStatus.SERVICE_UNAVAILABLE, "This arena is full.\n")
        # Some libraries send the address that they connect to. No web page is served from there.
        own = "http{}://{}:{}".format("s" if tls else "", *socket.local_address[:2])
        if not set(request.headers.get_all("Origin")) <= {own, *origins}:
            return socket.respond(HTTPStatus.FORBIDDEN, "This origin is not listed.\n")
        return None

    async def listen(host: str, port: int, tls: ssl.SSLContext | None) -> str:
        listener = serve(
            lambda socket: Connection(hub, socket).serve(),
            host,
            port,
            ssl=tls,
            process_request=screen,
            compression=None,
            max_size=limits.hello_bytes,
            max_queue=4,
            open_timeout=limits.hello_seconds,
            close_timeout=CLOSE_TIMEOUT,
            # A single-threaded bot answers no ping while it thinks. The watchdog covers bots,
            # and an unanswered ping still makes TCP notice a peer that has vanished.
            ping_timeout=None,
            server_header=None,
            backlog=limits.connections,
            logger=QUIET,
        )
        try:
            server = await stack.enter_async_context(listener)
        except OSError as error:
            raise ArenaError(f"cannot listen on {host}, port {port}: {error.strerror}.") from None
        # A peer that does not read would keep the closing handshake from ever being sent.
        stack.callback(asyncio.get_running_loop().call_later, 2 * CLOSE_TIMEOUT, abort_all)
        bound = next(iter(server.sockets)).getsockname()[1]
        return f"{'wss' if tls else 'ws'}://{f'[{host}]' if ':' in host else host}:{bound}"

    async with AsyncExitStack() as stack:
        stack.push_async_callback(hub.close)
        url = await listen(host, port, tls)
        if onlooker:
            # A door of its own, since the certificate is not for 127.0.0.1.
            door = await listen("127.0.0.1", 0, None)
            await stack.enter_async_context(onlooker(door, access.own_spectator()))
        yield url


class Connection:
    """One client, from its hello to its leaving."""

    def __init__(self, hub: Hub, socket: ServerConnection) -> None:
        self._hub, self._socket = hub, socket

    async def serve(self) -> None:
        self._hub.connections += 1
        try:
            hello = await self._greeting()
            if hello.role == "bot":
                await self._serve_bot(hello)
            else:
                await self._serve_client(hello)
        except ConnectionClosed:
            pass
        except ArenaError as error:
            await self._refuse(str(error))
        finally:
            self._hub.connections -= 1

    async def _greeting(self) -> m.Hello:
        limits = self._hub.limits
        try:
            async with asyncio.timeout(limits.hello_seconds):
                hello = await self._read(read_hello, "hello")
        except TimeoutError:
            raise ArenaError(f"no hello within {limits.hello_seconds:g} s.") from None
        if hello.version != m.VERSION:
            raise ArenaError(f"this arena speaks version {m.VERSION}, not {hello.version}.")
        return hello

    async def _serve_bot(self, hello: m.Hello) -> None:
        hub = self._hub
        name = hub.roster.invited(hello.token) or hub.access.admit(hello)
        worker = Worker(hello, hub.limits, hub.stopwatch)
        pool = hub.roster.join(name, hello, worker)
        self._socket.protocol.max_message_size = hub.limits.answer_bytes
        why = "it went away"

        async def speak() -> None:
            await self._send(encode(m.Welcome(m.VERSION, name)))
            await worker.pump(self._send)

        async def listen() -> None:
            while True:
                answers = await self._read(read_answers, "answers")
                capacity = worker.capacity
                worker.receive(answers)
                if worker.capacity > capacity or worker.idle:
                    hub.floor.wake([pool])

        hub.floor.wake([pool])
        tasks = [asyncio.create_task(job) for job in (speak(), listen(), worker.watch(name))]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            done.pop().result()
        except ArenaError as error:
            why = str(error)
            raise
        finally:
            for task in tasks:
                if not task.cancel() and not task.cancelled():
                    task.exception()
            hub.roster.leave(pool, worker, why)
            hub.floor.wake([pool])

    async def _serve_client(self, hello: m.Hello) -> None:
        name = self._hub.access.admit(hello)
        if hello.role == "scheduler":
            self._socket.protocol.max_message_size = m.MAX_FRAME
        await self._send(encode(m.Welcome(m.VERSION, name)))
        session = Session(self._hub, hello.role, self._send)
        try:
            while True:
                request = await self._read(read_request, "a request")
                if isinstance(request, m.Error):
                    await self._send(encode(request))
                else:
                    await session.receive(request)
        except ArenaError as error:
            await self._refuse(str(error))
        finally:
            await session.close()

    async def _read(self, decode: Callable[[bytes], T], expected: str) -> T:
        await asyncio.sleep(0)  # However fast one client talks, the others get their turn.
        frame = await self._socket.recv(decode=False)
        try:
            return decode(frame)
        except RecursionError:
            raise ArenaError("the frame nests too deeply.") from None
        except (msgspec.DecodeError, UnicodeError) as error:
            raise ArenaError(f"cannot read the frame as {expected}: {error}") from None

    async def _send(self, frame: bytes) -> None:
        """Send a frame. A closed connection is noticed by whoever reads it."""
        with suppress(ConnectionClosed):
            await self._socket.send(frame, text=True)

    async def _refuse(self, message: str) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(2 * CLOSE_TIMEOUT):
                await self._send(encode(m.Error(message)))
                await self._socket.close(1008)
        self._socket.transport.abort()
