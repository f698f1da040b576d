"""The pages of the user's own store, or of an arena as they may see it."""

import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from arena.runs.settings import RunSettings
from arena.runs.stored import RunId, find_run
from arena.web.readers import Admission
from arena.web.secret import address_secret
from arena.web.server import serving
from protocol.errors import ArenaError

USUAL_PORT = 8766


@asynccontextmanager
async def watching(
    settings: RunSettings, port: int | None, run: RunId | None
) -> AsyncIterator[str]:
    """Serve on loopback, and yield the address of the list of runs, or of one."""
    with _listen(port) as listener:
        port = listener.getsockname()[1]
        secret = address_secret(settings.arena or str(settings.store_path.absolute()), port)
        async with (
            settings.open(existing=bool(settings.arena)) as client,
            serving(Admission(client.url, secret), listener),
        ):
            page = "" if run is None else f"runs/{(await find_run(client, run)).run.id}"
            yield f"http://127.0.0.1:{port}/{secret}/{page}"


def _listen(port: int | None) -> socket.socket:
    if port is None:
        with suppress(OSError):
            return socket.create_server(("127.0.0.1", USUAL_PORT))
    try:
        return socket.create_server(("127.0.0.1", port or 0))
    except OSError as error:
        raise ArenaError(f"cannot listen on port {port}: {error.strerror}.") from None
