"""The websocket server: listening, and deciding whose connections to accept."""

import asyncio
import ssl
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import AbstractAsyncContextManager, AsyncExitStack, asynccontextmanager
from functools import partial
from http import HTTPStatus
from pathlib import Path
from typing import Any, cast
from weakref import WeakSet

from websockets.asyncio.server import ServerConnection, serve
from websockets.http11 import Request, Response

from arena.host.access import OWNER, Access, Holder
from arena.host.limits import Limits
from arena.host.links import linkable
from arena.host.shared_port import FirstRequest, OnBrowser
from arena.host.state import ArenaState
from arena.host.websocket import CLOSE_TIMEOUT, SocketHandler
from arena.store.database import Store
from arena.store.opening import MEMORY
from arena.store.submissions import SubmissionFolder
from protocol.errors import ArenaError
from protocol.owner_keys import data_folder, keeping_key
from protocol.transport import QUIET, is_loopback


@asynccontextmanager
async def hosting(
    db: Path,
    *,
    host: str = "127.0.0.1",
    port: int = 0,
    tokens: Path | None = None,
    submissions: SubmissionFolder | None = None,
    tls: ssl.SSLContext | None = None,
    unencrypted: bool = False,
    origins: Sequence[str] = (),
    embedded: bool = False,
    onlookers: Sequence[Callable[[str, str], AbstractAsyncContextManager[None]]] = (),
    on_browser: OnBrowser | None = None,
    limits: Limits = Limits(),  # noqa: B008
) -> AsyncIterator[str]:
    """Run an arena, and yield its address. On the way out, finished sets are committed.

    Each onlooker lasts as long as the arena, and is given an address and a spectator's token.
    ``on_browser`` gets every connection that is not a websocket's.
    """
    if tokens is None and not is_loopback(host):
        raise ArenaError(
            f"an arena on {host or 'every interface'} can be reached from other machines, so it "
            "needs --tokens FILE. `arena token` makes them."
        )
    if tls is None and not unencrypted and not is_loopback(host):
        raise ArenaError(
            "without --cert, tokens and cards would cross the network unencrypted. Give a "
            "certificate, or --unencrypted if you trust the network or a proxy adds TLS."
        )
    access = Access(tokens)
    arena = ArenaState(Store(db), access, limits, served=not embedded)
    arena.submissions = submissions

    sockets: WeakSet[ServerConnection | FirstRequest] = WeakSet()

    def abort_all() -> None:
        for socket in sockets:
            socket.transport.abort()

    def screen(socket: ServerConnection, request: Request) -> Response | None:
        sockets.add(socket)
        if arena.connections >= limits.connections:
            return socket.respond(HTTPStatus.SERVICE_UNAVAILABLE, "This arena is full.\n")
        addresses = ["{}:{}".format(*socket.local_address[:2]), *request.headers.get_all("Host")]
        unlisted = set(request.headers.get_all("Origin")) - set(origins)
        if not all(access.is_own_origin(origin, addresses) for origin in unlisted):
            return socket.respond(HTTPStatus.FORBIDDEN, "This origin is not listed.\n")
        return None

    def accept(*arguments: Any, **keywords: Any) -> FirstRequest:
        assert on_browser
        websocket = partial(ServerConnection, *arguments, **keywords)
        return FirstRequest(websocket, on_browser, sockets.add, limits.hello_seconds)

    async def listen(host: str, port: int, tls: ssl.SSLContext | None) -> str:
        listener = serve(
            lambda socket: SocketHandler(arena, socket).serve(),
            host,
            port,
            ssl=tls,
            create_connection=cast(Any, accept) if on_browser else None,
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
        for each in server.sockets if tokens is None else ():
            in_file = db != MEMORY or not embedded  # A helper's arena has no other client.
            keeping = keeping_key(access.grant(OWNER), each.getsockname()[:2], in_file=in_file)
            if not (stack.enter_context(keeping) or embedded):
                raise ArenaError(f"cannot keep the arena's key in {data_folder()}. Use --tokens.")
        bound = next(iter(server.sockets)).getsockname()[1]
        return f"{'wss' if tls else 'ws'}://{f'[{host}]' if ':' in host else host}:{bound}"

    async with AsyncExitStack() as stack:
        stack.push_async_callback(arena.close)
        url = await listen(host, port, tls)
        stack.enter_context(linkable(url, arena))
        for onlooker in onlookers:
            # An address of its own, since the certificate is not for 127.0.0.1.
            loopback = await listen("127.0.0.1", 0, None)
            await stack.enter_async_context(
                onlooker(loopback, access.grant(Holder("spectator", "arena")))
            )
        yield url
