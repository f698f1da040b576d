"""The bridge for ``acpc:``: a dealer to one player, on a loopback port."""

import asyncio
import re
import socket
from collections.abc import Callable
from functools import cache
from typing import Any, Literal, NoReturn

from arena.bridges.acpc.deck_check import DECISIONS, DeckCheck
from arena.bridges.acpc.match_state import MatchState
from arena.bridges.base import DirectBridge, Setup
from arena.bridges.lines import Lines
from arena.formats.acpc_notation import CHIPS, LOW_DECK
from arena.games.poker.betting import CALL, FOLD, RAISE
from arena.games.poker.rules import Poker
from arena.plugins import make_game
from protocol.errors import ArenaError, printable
from protocol.records import GameSpec
from protocol.turns import Answer, Event, Turn, View

HOST = "127.0.0.1"
NEWLINE = "\r\n"
HOLD_SECONDS = 0.002
"""States that need no answer go with the next that does, to wake the player only once. They go
alone when it has not been asked for so long."""
COMMENTS = "#;"
LETTERS = {"f": FOLD, "c": CALL, "k": CALL, "r": RAISE, "b": RAISE}
TOTAL = re.compile(r"\s*[-+]?[0-9]{1,18}")
WRONG_DECK = (
    "plays a queen, a king and an ace alike. If it expects the cards 2, 3 and 4 of older ACPC "
    "dealers, add :deck=low to its command. If not, :deck=high ends this warning."
)


class Acpc(DirectBridge):
    """An unmodified player of the ACPC's protocol, version 2.0."""

    games = tuple(CHIPS)
    game_options = {"nlhe": {"round_actions": 64}}  # The ACPC's library has room for no more.
    tables = 1
    shares_views = True
    _setup: Setup
    _lines: Lines
    _state: MatchState
    _reply: Callable[[Answer], None]

    def __init__(self, deck: Literal["high", "low"] | None = None, learns: bool = False) -> None:
        self.learns = learns
        self._card_names = LOW_DECK if deck == "low" else {}
        self._deck_check = None if deck else DeckCheck()
        self._table, self._hands = -1, 0
        self._view: View | None = None
        self._unanswered: str | None = None
        """The line of that view, unless the player has answered it."""
        self._turn: Turn | None = None
        self._held: list[str] = []
        self._timer_is_set = self._lately_asked = False
        self._logged: set[str] = set()

    async def start(self, setup: Setup) -> None:
        self._setup = setup
        loop = asyncio.get_running_loop()
        with socket.create_server((HOST, 0)) as listener:
            listener.setblocking(False)
            port = listener.getsockname()[1]
            await setup.spawn(_with_address(setup.command, port), stdio=False, port=port)
            accepted, _ = await loop.sock_accept(listener)
        accepted.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        _, player = await loop.connect_accepted_socket(lambda: PlayerSocket(setup), accepted)
        self._lines = player.lines
        setup.stalled("connected, but sent no line of VERSION:2.0.0")
        while (greeting := await self._lines.receive())[0] in COMMENTS:
            pass
        if not greeting.startswith("VERSION:2."):
            raise ArenaError(
                f"an ACPC player must first send VERSION:2.0.0, not {printable(greeting, 60)!r}."
            )

    async def listen(self, reply: Callable[[Answer], None]) -> NoReturn:
        self._reply = reply
        await self._lines.follow(self._read_lines)

    def observe(self, event: Event) -> None:
        self._tell(event)
        if not self._timer_is_set:
            self._set_timer()

    def ask(self, turn: Turn) -> None:
        if turn.view is not self._view:
            self._tell(turn)
        self._turn, self._lately_asked = turn, True
        if self._held:
            self._send_held()
        else:  # Its event has gone ahead, so the answer may be here.
            self._read_lines()

    def _read_lines(self) -> None:
        """Look for the answer to the open turn, which repeats its state."""
        if (turn := self._turn) is None:
            return
        echo = f"{self._unanswered}:"
        while line := self._lines.receive_now():
            if line.startswith(echo):
                self._answer(turn, line, line[len(echo) :])
                return
            if line[0] not in COMMENTS:
                self._log_once("ignored a line that does not answer the present state", line)

    def _answer(self, turn: Turn, line: str, text: str) -> None:
        if (action := self._read_action(text, turn)) is None:
            self._log_once("took an invalid action for a call", line)
            action = CALL
        if self._deck_check and turn.game in LOW_DECK:
            self._check_deck(self._deck_check, turn, action)
        self._turn = self._view = self._unanswered = None
        self._reply(Answer(turn.id, action))

    def _read_action(self, text: str, turn: Turn) -> str | None:
        """Return a valid action. As the dealer does, this moves a total into its range."""
        action = LETTERS.get(text[:1].lower(), "")
        if action not in turn.ranges:
            return action if action in turn.legal else None
        if not (asked := TOTAL.match(text, 1)):
            return None
        least, most = turn.ranges[action]
        if (total := min(max(int(asked[0]), least), most)) != int(asked[0]):
            self._log_once("moved a raise to the nearest legal total", text)
        return f"{action} {total}"

    def _tell(self, news: Event | Turn) -> None:
        """Hold a state for sending, unless it is the last one: a turn follows its own event."""
        if news.table != self._table:
            names, players = self._card_names.get(news.game, {}), len(news.view["spent"])
            self._state = MatchState(_rules(news.game), players, news.seat, self._hands, names)
            self._table, self._hands = news.table, self._hands + 1
        self._view = news.view
        line = self._state.line(news.view)
        if line is not None and line != self._unanswered:
            self._held.append(line)
            self._unanswered = line

    def _set_timer(self) -> None:
        self._timer_is_set, self._lately_asked = True, False
        asyncio.get_running_loop().call_later(HOLD_SECONDS, self._on_timer)

    def _on_timer(self) -> None:
        if self._lately_asked:
            self._set_timer()
        else:
            self._timer_is_set = False
            self._send_held()

    def _send_held(self) -> None:
        if self._held:
            self._lines.send(NEWLINE.join(self._held))
            self._held.clear()

    def _check_deck(self, check: DeckCheck, turn: Turn, action: str) -> None:
        check.add(turn.view["betting"], turn.view["hole"][0][0], action)
        if check.decisions == DECISIONS:
            self._deck_check = None
            if check.ignores_its_card():
                self._setup.warn(WRONG_DECK)

    def _log_once(self, what: str, line: str) -> None:
        if what not in self._logged:
            self._logged.add(what)
            self._setup.log(f"The bridge {what} (said only once): {printable(line)}")


class PlayerSocket(asyncio.Protocol):
    """The player's connection, as lines. It closes when the player is ended."""

    def __init__(self, setup: Setup) -> None:
        self._record = setup.record

    def connection_made(self, transport: Any) -> None:
        def write(data: bytes) -> None:
            self._record(">", data)
            if not transport.is_closing():
                transport.write(data)

        self.lines = Lines(write, NEWLINE)

    def data_received(self, data: bytes) -> None:
        self._record("<", data)
        self.lines.feed(data)

    def connection_lost(self, exc: Exception | None) -> None:
        self.lines.feed(b"")


def _with_address(command: list[str], port: int) -> list[str]:
    """Put the dealer's address in place of ``{host}`` and ``{port}``, or else at the end."""
    whole = " ".join(command)
    if "{port}" not in whole:
        command = [*command, *(["{port}"] if "{host}" in whole else ["{host}", "{port}"])]
    return [word.replace("{host}", HOST).replace("{port}", str(port)) for word in command]


@cache
def _rules(name: str) -> Poker:
    game = make_game(GameSpec(name))
    assert isinstance(game, Poker)
    return game
