"""Who is reading a page. The arena decides what they are told."""

from contextlib import AbstractAsyncContextManager
from typing import Literal

from msgspec import Struct

from protocol.client import Client, connect
from protocol.errors import ArenaError
from protocol.transport import Disconnected


class Admission(Struct):
    """The ways into the pages of the arena at a URL."""

    url: str
    secret: str | None = None
    """Under this path, pages are read with this process's own key or token."""
    signs_in: bool = False
    """Whether people give their own tokens. Without a file of those, any would pass as ours."""
    public_token: str | None = None
    """If the standings are open to everyone, the token that they are read with."""


class Reader(Struct, frozen=True):
    url: str
    token: str | None
    """None for this process's own."""
    role: Literal["scheduler", "spectator", "entrant", "public"]
    name: str = ""
    """An entrant's. Readers of one role and name are told the same."""

    def connect(self) -> AbstractAsyncContextManager[Client]:
        role: Literal["scheduler", "spectator"]
        role = "scheduler" if self.role == "scheduler" else "spectator"
        return connect(self.url, role, token=self.token)


async def identify(url: str, token: str | None) -> Reader | None:
    """Return who the arena takes a token's holder for, or None if it refuses them."""
    try:
        async with connect(url, "spectator", token=token) as client:
            if name := client.entrant:
                return Reader(url, token, "entrant", name)
        reader = Reader(url, token, "spectator")
    except Disconnected:
        raise
    except ArenaError:
        return None
    try:
        async with connect(url, "scheduler", token=token):
            return Reader(url, token, "scheduler")
    except ArenaError:
        return reader
