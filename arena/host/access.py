"""Who may connect: the file of token hashes, and the check of a hello against it."""

import hashlib
import ipaddress
import secrets
from pathlib import Path
from typing import get_args
from urllib.parse import urlsplit

from arena.files.reading import read_lines, read_text
from arena.files.writing import write_file
from protocol.errors import ArenaError, suggest
from protocol.messages import Hello, Role

HEADER = "# duplicate-arena tokens, one a line: role, SHA-256 of the token, name.\n"


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def read_tokens(path: Path) -> dict[str, tuple[str, str]]:
    """Return the role and name for each token's hash."""
    holders = {}
    for number, line in read_lines(path):
        role, digest, name, *_ = [*line.split(maxsplit=2), "", ""]
        role, digest = role.lower(), digest.lower()
        if role not in get_args(Role):
            hint = suggest(role, get_args(Role))
            raise ArenaError(f"{path}, line {number}: it does not start with a role. {hint}")
        if len(digest) != 64 or digest.strip("0123456789abcdef") or not name:
            raise ArenaError(
                f"{path}, line {number}: expected a role, a SHA-256 hash and a name. "
                "`arena token` writes such lines."
            )
        holders[digest] = (role, name)
    return holders


def issue_token(path: Path, role: Role, name: str) -> str:
    """Return a new token, adding only its hash to the file."""
    if not name or name != name.strip() or not name.isprintable():
        raise ArenaError(f"{name!r} cannot be a name: use printable text, not padded with spaces.")
    text = HEADER
    if path.exists():
        if (role, name) in read_tokens(path).values():
            raise ArenaError(f"{path} has a {role} token for {name!r}. Delete its line first.")
        text = read_text(path).rstrip("\n") + "\n"
    token = secrets.token_hex(24)
    write_file(path, f"{text}{role} {_digest(token)} {name}\n")
    return token


class Access:
    """Without a file, anyone may do anything, which is why that is allowed only on loopback."""

    def __init__(self, tokens: Path | None = None) -> None:
        self._path = tokens
        self._holders = read_tokens(tokens) if tokens else {}
        self._own: dict[str, tuple[str, str]] = {}

    def own_spectator(self) -> str:
        """Return a spectator's token that is kept in memory only, for this process's own use."""
        token = secrets.token_hex(24)
        self._own[_digest(token)] = ("spectator", "arena")
        return token

    @property
    def bot_names(self) -> frozenset[str]:
        return frozenset(name for role, name in self._holders.values() if role == "bot")

    def is_own_origin(self, origin: str, addresses: list[str]) -> bool:
        """Return whether an Origin header only repeats the arena's address, as some libraries' do.

        No web page is served from there. But a page's owner can point its domain name at this
        machine, so such a name counts only where a token is needed as well.
        """
        try:
            parts = urlsplit(origin.lower())
            if self._path is None and parts.hostname != "localhost":
                ipaddress.ip_address(parts.hostname or "")
        except ValueError:
            return False
        return parts.netloc in map(str.lower, addresses)

    def admit(self, hello: Hello) -> str:
        """Return the name that a client goes by, or refuse it. The file is read anew each time."""
        if self._path is None:
            return hello.name
        try:
            self._holders = read_tokens(self._path)
        except ArenaError:
            raise ArenaError("the arena cannot read its token file.") from None
        if hello.token is None:
            raise ArenaError("this arena needs a token. Set ARENA_TOKEN to the one you were given.")
        role, name = (self._holders | self._own).get(_digest(hello.token), ("", ""))
        if role != hello.role and (role, hello.role) != ("scheduler", "spectator"):
            raise ArenaError(f"this is not a {hello.role} token of this arena.")
        return name
