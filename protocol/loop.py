"""The connection loop of a Python bot.

The bot thinks in the calling thread, as its author expects, while websockets' own thread keeps
the connection alive. So this uses the library's threading API rather than asyncio.
"""

import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress

import msgspec
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import ClientConnection, connect

from protocol import messages as m
from protocol.bot import Bot, acting_method
from protocol.errors import ArenaError, printable
from protocol.faults import print_traceback, report
from protocol.params import Param
from protocol.transport import (
    GREETING_TIMEOUT,
    client_settings,
    decode_known,
    encode,
    reaching,
    welcomed,
)
from protocol.turns import Answer, Event, Turn

HOLD = 0.05
"""The longest that an answer waits for the rest of its batch, in seconds."""


def serve_bot(
    bot: Bot,
    url: str,
    name: str,
    *,
    token: str | None = None,
    params: Mapping[str, Param] | None = None,
    version: str | None = None,
    on_welcome: Callable[[str], None] = lambda name: None,
    on_close: Callable[[], None] = lambda: None,
) -> None:
    """Play at an arena until the connection closes.

    ``params`` replace the bot's declarations. ``version`` says which state of the bot this is.
    ``on_close`` is called from another thread, so that a process can exit even while its bot hangs.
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
        learns=bot.learns,
        one_pass=acting_method(type(bot)) == "act_many",
        bot_version=version,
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
            _play(bot, socket, outbox, hello.one_pass)


def _play(bot: Bot, socket: ClientConnection, outbox: "Outbox", one_pass: bool) -> None:
    decoder: msgspec.json.Decoder[m.ToBot] = msgspec.json.Decoder(m.ToBot)
    observer = Observer(bot)
    while True:
        message = decode_known(decoder, socket.recv(decode=False))
        if isinstance(message, m.Turns):
            together = []
            for turn in message.turns:
                fault = observer.faults and observer.take_fault(turn)
                if one_pass and not fault:
                    together.append(turn)
                else:
                    outbox.answers.append(fault or answer(bot, turn))
            if together:
                outbox.answers.extend(answer_many(bot, together))
            outbox.flush()
        elif isinstance(message, m.Events):
            for event in message.events:
                observer.tell(event)
        elif isinstance(message, m.Error):
            raise ArenaError(f"the arena closed the connection: {printable(message.message, 500)}")


def answer(bot: Bot, turn: Turn) -> Answer:
    """Put a turn to a bot. If it raises, print why, and give up that game alone."""
    try:
        return _as_answer(turn, bot.act(turn), "act")
    except Exception as error:
        return Answer(turn.id, error=report(error, bot.act))


def answer_many(bot: Bot, turns: list[Turn]) -> list[Answer]:
    """Put turns to a bot in one call. If that fails, ask by halves to find the turns at fault."""
    untouched = encode(turns)  # A failed call may have drawn random numbers, or changed a view.
    try:
        returned = bot.act_many(turns[:])
        if isinstance(returned, str | Mapping | None):
            raise TypeError(f"act_many returned {returned!r}, not a list of answers")
        if len(choices := list(returned)) != len(turns):
            raise ValueError(f"act_many gave {len(choices)} answer(s) for {len(turns)} turn(s)")
        return [_as_answer(turn, choice, "act_many") for turn, choice in zip(turns, choices)]
    except Exception as error:
        if not (half := len(turns) // 2):
            return [Answer(turns[0].id, error=report(error, bot.act_many))]
        failure = error
    turns = msgspec.json.decode(untouched, type=list[Turn])
    answers = answer_many(bot, turns[:half]) + answer_many(bot, turns[half:])
    if not any(each.error for each in answers):  # It cost only time, but the author should know.
        print_traceback(failure)
    return answers


def _as_answer(turn: Turn, choice: object, method: str) -> Answer:
    policy = None
    if not isinstance(choice, str):
        if not isinstance(choice, Mapping):
            raise TypeError(f"{method} returned {choice!r}, not one of {list(turn.legal)}")
        policy = {_text(action): float(weight) for action, weight in choice.items()}
        if min(policy.values(), default=-1) < 0 or not abs(sum(policy.values()) - 1) < 1e-4:
            raise ValueError(f"{method} returned {policy}, which are not probabilities")
        (choice,) = turn.rng.choices(list(policy), list(policy.values()))
    info = turn.__dict__.get("info") or None
    return Answer(turn.id, _text(choice), info and msgspec.json.decode(encode(info)), policy)


def _text(action: object) -> str:
    """Return an action as a plain string. ``str`` would give the name of an enum's member."""
    return str.__str__(action) if isinstance(action, str) else str(action)


class Observer:
    """Tells a bot its events. If it raises, it gives up that game, or the next if that is over."""

    def __init__(self, bot: Bot) -> None:
        self._bot = bot
        self.faults: dict[int | None, str] = {}
        """The first error at each table, and under None one from a game that has ended."""

    def tell(self, event: Event) -> None:
        try:
            self._bot.observe(event)
        except Exception as error:
            self.faults.setdefault(event.table, report(error, self._bot.observe))
        if event.payoffs is not None and event.table in self.faults:
            self.faults.setdefault(None, self.faults.pop(event.table))

    def take_fault(self, turn: Turn) -> Answer | None:
        fault = self.faults.pop(turn.table, None) or self.faults.pop(None, None)
        return Answer(turn.id, error=fault) if fault else None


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
