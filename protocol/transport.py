"""What all clients share: connection settings, encoding, and the greeting's outcome."""

import ipaddress
import logging
import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, get_args
from urllib.parse import urlsplit

import msgspec
from websockets.exceptions import InvalidProxy, WebSocketException

from protocol.errors import ArenaError, printable
from protocol.messages import MAX_FRAME, Error, Welcome

T = TypeVar("T")
GREETING_TIMEOUT = 15.0

QUIET = logging.getLogger("arena.wire")
"""For websockets, whose own logs would repeat our errors and, when debugging, show tokens."""
QUIET.setLevel(logging.CRITICAL)


class Envelope(msgspec.Struct):
    """What can be read of any frame."""

    type: str
    ref: int | None = None


class Disconnected(ArenaError):
    """The arena cannot be reached, or has gone away. Trying again may work."""


def _plain(value: Any) -> Any:
    """Encode numpy's numbers and arrays as JSON's, and anything else as text."""
    return value.tolist() if hasattr(value, "tolist") else str(value)


encode = msgspec.json.Encoder(enc_hook=_plain).encode


def decode_known(decoder: "msgspec.json.Decoder[T]", frame: bytes) -> T | None:
    """Decode a frame, or return None if its type is one that a later release has added."""
    try:
        return decoder.decode(frame)
    except msgspec.ValidationError:
        known = {message.__struct_config__.tag for message in get_args(decoder.type)}
        if msgspec.json.decode(frame, type=Envelope).type in known:
            raise
        return None


def is_loopback(host: str) -> bool:
    """Return whether a host name or address can only mean this machine."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def client_settings(url: str, *, ping_timeout: float | None = None) -> dict[str, Any]:
    """Return the keyword arguments with which websockets should connect to an arena."""
    try:
        parts = urlsplit(url)
        valid = parts.scheme in ("ws", "wss") and parts.port != 0
    except ValueError:
        valid = False
    if not valid or not parts.hostname:
        raise ArenaError(f"{url!r} is not an arena's address. Write it as ws://127.0.0.1:8765.")
    return {
        "compression": None,
        "proxy": None if is_loopback(parts.hostname) else True,
        "max_size": 2 * MAX_FRAME,
        "open_timeout": GREETING_TIMEOUT,
        "close_timeout": 0.5,
        "ping_timeout": ping_timeout,
        "logger": QUIET,
    }


@contextmanager
def reaching(url: str) -> Iterator[None]:
    """Turn the ways in which connecting can fail into one clear error."""
    try:
        yield
    except ssl.SSLCertVerificationError as error:
        raise ArenaError(
            f"cannot trust the certificate of {url}: {error.verify_message.rstrip('.')}. "
            "If it is your own, set SSL_CERT_FILE to the certificate that signed it."
        ) from None
    except (ImportError, InvalidProxy, ValueError) as error:
        if not (advice := _proxy_advice(url)):
            raise
        # websockets' own words would repeat the proxy's address, with any password.
        fault = (
            "a SOCKS proxy needs the package python-socks[asyncio]"
            if isinstance(error, ImportError)
            else "the proxy's address is not of the form http://HOST:PORT or socks5://HOST:PORT"
        )
        raise ArenaError(f"cannot reach an arena at {url}: {fault}.{advice}") from None
    except (OSError, EOFError, WebSocketException) as error:
        reason = str(error) or "it did not answer in time"
        raise Disconnected(
            f"cannot reach an arena at {url}: {reason}. "
            f"Is `arena serve` running there?{_proxy_advice(url)}"
        ) from None


def _proxy_advice(url: str) -> str:
    """Return how to do without the proxy that websockets may have used for a URL, if any."""
    from urllib.request import getproxies, proxy_bypass

    parts = urlsplit(url)
    host = parts.hostname or ""
    kinds = {parts.scheme, "socks", "https"} | ({"http"} if parts.scheme == "ws" else set())
    if is_loopback(host) or not kinds & getproxies().keys() or proxy_bypass(parts.netloc):
        return ""
    return f" The environment names a proxy. To connect directly, add {host} to $no_proxy."


def welcomed(frame: str | bytes) -> Welcome:
    """Read the answer to a hello, raising the arena's refusal if it is one."""
    try:
        answer: Welcome | Error = msgspec.json.decode(frame, type=Welcome | Error)
    except msgspec.DecodeError as error:
        raise ArenaError(f"the server does not speak the arena's protocol: {error}") from None
    if isinstance(answer, Error):
        raise ArenaError(f"the arena refused: {printable(answer.message, 500)}")
    return answer
