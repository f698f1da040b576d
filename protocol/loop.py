"""The connection loop of a Python bot.

The bot thinks in the calling thread, as its author expects, while websockets' own thread keeps
the connection alive. So this uses the library's threading API rather than asyncio.
"""

import sys
import threading
import time
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import msgspec
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import ClientConnection, connect

from protocol import messages as m
from protocol.bot import Bot
from protocol.errors import ArenaError, printable
from protocol.params import Param
from protocol.transport import (
    GREETING_TIMEOUT,
    client_settings,
    decode_known,
    encode,
    reaching,
    welcomed,
)
from protocol.turns import Answer, Turn

HOLD = 0.05
"""The longest that an answer waits for the rest of its batch, in seconds."""


def serve_bot(
    bot: Bot,
    url: str,
    name: str,
    *,
    token: str | None = None,
    params: Mapping[str, Param] | None = None,
    on_welcome: Callable[[str], None] = lambda name: None,
    on_close: Callable[[], None] = lambda: None,
) -> None:
    """Play at an arena until the connection closes.

    ``params`` replace the bot's declarations. ``on_close`` is called from another thread, so
    that a process can exit even while its bot hangs.
    """
    hello = m.Hello(
        m.VERSION,
        token=token,
        name=name,
        params=dict(bot.params if params is None else params),
        games=list(bot.games),
        batch=bot.batch,
        tables=bot.tables,
        events=type(bot).observe is not Bot.observe,
    )
    with reaching(url):
        socket = connect(url, **client_settings(url))
    with socket:
        with reaching(url):
            socket.send(encode(hello), text=True)
            on_welcome(welcomed(socket.recv(GREETING_TIMEOUT)).name)
        outbox = Outbox(socket)
        threading.Thread(target=outbox.tend, args=(on_close,), daemon=True).start()
        with suppress(ConnectionClosed):
            _play(bot, socket, outbox)


def _play(bot: Bot, socket: ClientConnection, outbox: "Outbox") -> None:
    decoder: msgspec.json.Decoder[m.ToBot] = msgspec.json.Decoder(m.ToBot)
    while True:
        message = decode_known(decoder, socket.recv(decode=False))
        if isinstance(message, m.Turns):
            for turn in message.turns:
                outbox.answers.append(answer(bot, turn))
            outbox.flush()
        elif isinstance(message, m.Events):
            for event in message.events:
                bot.observe(event)
        elif isinstance(message, m.Error):
            raise ArenaError(f"the arena closed the connection: {printable(message.message, 500)}")


def answer(bot: Bot, turn: Turn) -> Answer:
    """Put a turn to a bot. If it raises, print why, and give up that game alone."""
    try:
        choice: object = bot.act(turn)
        policy = None
        if not isinstance(choice, str):
            if not isinstance(choice, Mapping):
                raise TypeError(f"act returned {choice!r}, not one of {list(turn.legal)}")
            policy = {str(action): float(weight) for action, weight in choice.items()}
            if min(policy.values(), default=-1) < 0 or not abs(sum(policy.values()) - 1) < 1e-4:
                raise ValueError(f"act returned {policy}, which are not probabilities")
            (choice,) = turn.rng.choices(list(policy), list(policy.values()))
        info = turn.__dict__.get("info") or None
        return Answer(turn.id, str(choice), info and msgspec.json.decode(encode(info)), policy)
    except Exception as error:
        traceback.print_exception(error.with_traceback(_own_frames(error)), file=sys.stderr)
        return Answer(turn.id, error=printable(f"{type(error).__name__}: {error}"))


def _own_frames(error: Exception) -> Any:
    return error.__traceback__ and error.__traceback__.tb_next


class Outbox:
    """Answers on their way, so that one slow turn does not hold back those before it."""

    def __init__(self, socket: ClientConnection) -> None:
        self.answers: list[Answer] = []
        self._socket = socket
        self._lock = threading.Lock()

    def flush(self) -> None:
        with self._lock:
            if ready := self.answers[:]:
                del self.answers[: len(ready)]
                self._socket.send(encode(m.Answers(ready)), text=True)

    def tend(self, on_close: Callable[[], None]) -> None:
        """Flush now and then, until the connection closes."""
        with suppress(ConnectionClosed):
            while self._socket.close_code is None:
                time.sleep(HOLD)
                self.flush()
        on_close()
