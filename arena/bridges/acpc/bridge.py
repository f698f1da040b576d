"""The process that is a bot to the arena and a dealer to one ACPC player."""

import os
import socket
import subprocess
import sys
from contextlib import suppress
from typing import NoReturn

from arena.bridges.acpc.notation import match_state
from arena.formats.acpc_notation import CHIPS
from arena.games.poker.betting import CALL, FOLD, RAISE
from arena.games.poker.rules import Poker
from arena.launch import runner
from arena.launch.spec import BotSpec, locate, split_command
from arena.plugins import make_game
from protocol.bot import Bot
from protocol.errors import ArenaError, printable
from protocol.params import Param
from protocol.records import GameSpec
from protocol.turns import Event, Turn

HOST = "127.0.0.1"
MAX_LINE = 4096
LETTERS = {"f": FOLD, "c": CALL, "k": CALL, "r": RAISE, "b": RAISE}


class Line:
    """A player's process, and the text connection to it."""

    def __init__(self, command: str) -> None:
        with socket.create_server((HOST, 0)) as listener:
            self._process = _start(command, listener.getsockname()[1])
            self._socket = self._accept(listener)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._reader = self._socket.makefile("rb")
        if not (greeting := self.receive()).startswith("VERSION:2."):
            raise ArenaError(
                f"an ACPC player must first send VERSION:2.0.0, not {printable(greeting, 60)!r}."
            )

    def send(self, line: str) -> None:
        try:
            self._socket.sendall(line.encode() + b"\r\n")
        except OSError:
            self._lost()

    def receive(self) -> str:
        """Return the next line that is not blank or a comment."""
        with suppress(OSError):
            while data := self._reader.readline(MAX_LINE):
                line = data.decode(errors="replace").strip()
                if line and line[0] not in "#;":
                    return line
        return self._lost()

    def _accept(self, listener: socket.socket) -> socket.socket:
        """Wait for as long as the player lives. The launcher holds the deadline."""
        listener.settimeout(0.1)
        while True:
            status = self._process.poll()
            with suppress(TimeoutError):
                return listener.accept()[0]
            if status:  # A script that exits with 0 may have left its player in the background.
                sys.exit(f"The ACPC player exited with status {status} before it connected.")

    def _lost(self) -> NoReturn:
        """End this process too, so that the launcher starts both again."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(0.2)  # It may be saying why.
        print("The ACPC player closed its connection.", file=sys.stderr, flush=True)
        os._exit(1)


def _start(command: str, port: int) -> "subprocess.Popen[bytes]":
    words = split_command(command)
    if "{port}" not in command:
        words += ["{port}"] if "{host}" in command else ["{host}", "{port}"]
    words = [word.replace("{host}", HOST).replace("{port}", str(port)) for word in words]
    environment = {name: value for name, value in os.environ.items() if name != "ARENA_TOKEN"}
    try:
        return subprocess.Popen(locate(words), stdin=subprocess.DEVNULL, env=environment)
    except OSError as error:
        raise ArenaError(f"cannot run {words[0]!r}: {error.strerror}.") from None


class Bridge(Bot):
    """Tells the player of every action, one hand after another, as its dealer would."""

    games = tuple(CHIPS)
    batch = 1
    tables = 1

    def __init__(self, line: Line) -> None:
        self._line = line
        self._rules = {name: make_game(GameSpec(name)) for name in CHIPS}
        self._table, self._hand = -1, -1
        self._unanswered: str | None = None
        self._warned: set[str] = set()

    def observe(self, event: Event) -> None:
        self._tell(event)

    def act(self, turn: Turn) -> str:
        state = self._tell(turn)
        self._unanswered = None
        while not (reply := self._line.receive()).startswith(f"{state}:"):
            self._warn("ignored a line that does not answer the present state", reply)
        action = LETTERS.get(reply.removeprefix(f"{state}:")[:1].lower())
        if action is None or action not in turn.legal:
            self._warn("took an invalid action for a call", reply)
            return CALL
        return action

    def _tell(self, news: Event | Turn) -> str | None:
        """Send a state unless it was just sent: a turn usually follows an event of its own."""
        if news.table != self._table:
            self._table, self._hand = news.table, self._hand + 1
        game = self._rules[news.game]
        assert isinstance(game, Poker)
        state = match_state(game, news.seat, self._hand, news.view)
        if state is not None and state != self._unanswered:
            self._line.send(state)
            self._unanswered = state
        return state

    def _warn(self, what: str, line: str) -> None:
        if what not in self._warned:
            self._warned.add(what)
            print(f"The bridge {what} (said only once): {printable(line)}", file=sys.stderr)


def make_bridge(spec: BotSpec, game: GameSpec | None) -> tuple[Bot, dict[str, Param]]:
    """Start a player, and return the bot that stands for it. It has no parameters."""
    if game and game.name not in CHIPS:
        raise ArenaError(f"ACPC players play {', '.join(CHIPS)}, not {game.name}.")
    return Bridge(Line(spec.target)), {}


if __name__ == "__main__":
    runner.main(make_bridge)
