"""Who is reading a page. Each is a spectator of the arena, which decides what they are told."""

from msgspec import Struct


class Admission(Struct):
    """The ways into the pages of the arena at a URL."""

    url: str = ""
    secret: str | None = None
    """Under this path, pages are read with the user's own key or token."""
    signs_in: bool = False
    """Whether people give their own tokens. Without a file of those, any would pass as ours."""
    public_token: str | None = None
    """If the standings are open to everyone, the token that they are read with."""


class Reader(Struct, frozen=True):
    url: str
    token: str | None
    entrant: str | None = None
    is_public: bool = False
    """Readers who agree in these two are told the same."""
