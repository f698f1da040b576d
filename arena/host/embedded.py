"""Getting a client of an arena: a running one, or one started here for the purpose."""

from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path

from protocol.client import Client, connect
from protocol.errors import ArenaError
from protocol.transport import Disconnected


@asynccontextmanager
async def open_arena(
    url: str | None = None, db: Path | None = None, *, reading: bool = False
) -> AsyncIterator[Client]:
    """Connect as a scheduler to the arena at the URL, or else to a new one on a loopback port.

    The new one keeps its store at ``db``, or only in memory if there is none. For
    ``reading``, a spectator will do if the token allows no more.
    """
    async with AsyncExitStack() as stack:
        if url is None:
            from arena.host.server import hosting
            from arena.store.opening import MEMORY

            url = await stack.enter_async_context(hosting(db or MEMORY, embedded=True))
        try:
            client = await stack.enter_async_context(connect(url))
        except ArenaError as error:
            if not reading or isinstance(error, Disconnected):
                raise
            client = await stack.enter_async_context(connect(url, "spectator"))
        yield client
