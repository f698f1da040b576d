"""A broker's address, credentials and TLS settings, read from a URL."""

import os
import secrets
import ssl
from dataclasses import dataclass, field
from urllib.parse import parse_qsl, unquote, urlsplit

import aiomqtt

from arena.files.reading import user_path
from protocol.errors import ArenaError, printable, suggest
from protocol.transport import QUIET

PORTS = {"mqtt": 1883, "mqtts": 8883}
TLS_FILES = ("ca", "cert", "key")
PASSWORD = "ARENA_MQTT_PASSWORD"
KEEPALIVE_SECONDS = 15
FORM = "Write it as mqtt://HOST, or in full mqtts://USER@HOST:PORT/PREFIX?ca=FILE."


@dataclass(frozen=True)
class Broker:
    """One client's way to a broker. As text, it is the address without the credentials."""

    host: str
    port: int
    prefix: str
    user: str | None
    password: str | None = field(repr=False)
    tls: ssl.SSLContext | None
    client_id: str = field(default_factory=lambda: f"arena{secrets.token_hex(9)}", compare=False)
    """The same on every connection, so that a new one ends the old, whose will cannot come later.

    Every broker must take up to 23 letters and digits (MQTT 3.1.1, §3.1.3.1).
    """

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'mqtts' if self.tls else 'mqtt'}://{host}:{self.port}/{self.prefix}"

    def client(self, will: aiomqtt.Will | None = None) -> aiomqtt.Client:
        """Return a client that connects when it is entered."""
        return aiomqtt.Client(
            self.host,
            self.port,
            identifier=self.client_id,
            username=self.user,
            password=self.password,
            tls_context=self.tls,
            will=will,
            keepalive=KEEPALIVE_SECONDS,
            logger=QUIET,
        )

    def explain(self, error: aiomqtt.MqttError) -> str:
        """Say why the broker cannot be used."""
        if is_refusal(error):
            return (
                f"the broker at {self} refused the user name or password. "
                f"The name goes before an @ in the URL, and the password in ${PASSWORD}."
            )
        hint = " ?ca=FILE names its authority." if "CERTIFICATE_VERIFY" in str(error) else ""
        return f"cannot reach the broker at {self}: {printable(str(error))}.{hint}"


def is_refusal(error: aiomqtt.MqttError) -> bool:
    """Return whether the broker turned down the credentials."""
    return isinstance(error, aiomqtt.MqttCodeError) and error.rc in (
        "Bad user name or password",
        "Not authorized",
    )


def read_broker(url: str) -> Broker:
    """Read a broker's URL. No error repeats it, since it may hold a password."""
    try:
        parts = urlsplit(url.strip())
        host, port = parts.hostname or "", parts.port
        host.encode("idna")
    except ValueError:
        raise ArenaError(f"cannot read the broker's host and port. {FORM}") from None
    if parts.scheme not in PORTS or not host or not host.isprintable() or port == 0:
        raise ArenaError(f"cannot read the broker's address. {FORM}")
    if "@" in parts.path + parts.query + parts.fragment:
        raise ArenaError(
            "the broker's address has an @ after its host. If the password holds /, ? or #, "
            f"put it in ${PASSWORD}; elsewhere write @ as %40."
        )
    prefix = unquote(parts.path).strip("/") or "arena"
    if "#" in url or set(prefix) & set("+#") or prefix[0] == "$" or not prefix.isprintable():
        raise ArenaError("a topic prefix must be printable, hold no + or #, and not start with $.")
    user = unquote(parts.username) if parts.username else None
    password = unquote(parts.password) if parts.password else os.environ.get(PASSWORD)
    files = dict(parse_qsl(parts.query, keep_blank_values=True))
    tls = _tls(files) if parts.scheme == "mqtts" else None
    if files and not tls:
        raise ArenaError("the settings after ? are for TLS, so start the address with mqtts://.")
    return Broker(host, port or PORTS[parts.scheme], prefix, user, password, tls)


def _tls(files: dict[str, str]) -> ssl.SSLContext:
    for name in files:
        if name not in TLS_FILES:
            raise ArenaError(f"a broker has no setting {name!r}. {suggest(name, TLS_FILES)}")
    if "key" in files and "cert" not in files:
        raise ArenaError("a broker's key=FILE needs cert=FILE.")
    try:
        paths = {name: user_path(text) for name, text in files.items()}
        context = ssl.create_default_context(cafile=paths.get("ca"))
        if "cert" in paths:
            context.load_cert_chain(paths["cert"], paths.get("key"), password="")
    except (OSError, ValueError, RuntimeError) as error:
        named = printable(", ".join(f"{name}={text}" for name, text in files.items()))
        reason = getattr(error, "strerror", None) or error
        raise ArenaError(
            f"cannot use {named} for TLS ({reason}). Each must be an unencrypted PEM file."
        ) from None
    return context
