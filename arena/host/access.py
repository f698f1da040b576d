"""Who may do what at an arena: the file of token hashes, the owner's key, and their holders."""

import hashlib
import ipaddress
import secrets
import unicodedata
from pathlib import Path
from typing import NamedTuple, cast, get_args
from urllib.parse import urlsplit

from arena.files.reading import read_lines, read_text
from arena.files.writing import write_file
from protocol.errors import ArenaError, suggest
from protocol.messages import Hello, Role
from protocol.records import Run

HEADER = "# duplicate-arena tokens, one a line: role, SHA-256 of the token, name.\n"


class Holder(NamedTuple):
    """Who a client is, by its token."""

    role: Role
    name: str

    def may_act_as(self, role: Role) -> bool:
        return role == self.role or (self.role, role) == ("scheduler", "spectator")

    def may_delete(self, run: Run) -> bool:
        return self.role == "scheduler" and (self == OWNER or self.name == run.scheduler)


OWNER = Holder("scheduler", "")
"""The user who started an arena without tokens. Every token has a name."""


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def read_tokens(path: Path) -> dict[str, Holder]:
    """Return the holder for each token's hash."""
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
        holders[digest] = Holder(cast(Role, role), unicodedata.normalize("NFC", name))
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
    """With a file, everyone needs a token. Without one, all but playing is the owner's."""

    def __init__(self, tokens: Path | None = None) -> None:
        self._path = tokens
        self._holders = read_tokens(tokens) if tokens else {}
        self._granted: dict[str, Holder] = {}

    def grant(self, holder: Holder) -> str:
        """Return a new token that is in no file of tokens, and lasts as long as this arena."""
        token = secrets.token_hex(24)
        self._granted[_digest(token)] = holder
        return token

    def holder_of(self, token: str | None) -> Holder | None:
        """Return whose a token or key is, if anyone's. The file is read anew each time."""
        try:
            self._holders = read_tokens(self._path) if self._path else {}
        except ArenaError:
            raise ArenaError("the arena cannot read its token file.") from None
        return (self._holders | self._granted).get(_digest(token or ""))

    @property
    def bot_names(self) -> frozenset[str]:
        return frozenset(name for role, name in self._holders.values() if role == "bot")

    def is_own_origin(self, origin: str, addresses: list[str]) -> bool:
        """Return whether an Origin header only repeats the arena's address, as some libraries' do.

        Only our pages are served from there. But a page's owner can point its domain name at this
        machine, so such a name counts only where a token is needed as well.
        """
        try:
            parts = urlsplit(origin.lower())
            if self._path is None and parts.hostname != "localhost":
                ipaddress.ip_address(parts.hostname or "")
        except ValueError:
            return False
        return parts.netloc in map(str.lower, addresses)

    def admit(self, hello: Hello) -> Holder:
        """Return who a client is, in the role that it asks for, or refuse it."""
        if self._path is None and hello.role == "bot":
            return Holder("bot", hello.name)
        holder = self.holder_of(hello.token if self._path else hello.owner_key or hello.token)
        if holder and holder.may_act_as(hello.role):
            return holder._replace(role=hello.role)
        if holder and (holder.role, hello.role) == ("bot", "spectator"):
            return holder  # An entrant, who is not to be taken for a spectator.
        if self._path is None:
            raise ArenaError(
                "only the user who started this arena may watch it or schedule at it, with its "
                "key. To admit others, they can start it with --tokens."
            )
        if hello.token is None:
            raise ArenaError("this arena needs a token. Set ARENA_TOKEN to the one you were given.")
        raise ArenaError(f"this is not a {hello.role} token of this arena. Check ARENA_TOKEN.")
