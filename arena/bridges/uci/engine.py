"""The dialogue with one UCI engine."""

import asyncio
import re
from collections import deque
from collections.abc import Iterable, Mapping

from arena.bridges.base import Setup
from arena.bridges.lines import Lines
from arena.bridges.uci.options import Option, read_options, spell
from protocol.errors import ArenaError, printable

GREETING_SECONDS = 10
CLEAR_HASH = "clear_hash"
MOVED, READY = "bestmove", "readyok"
NAME = re.compile(r"id\s+name\s+(.+)")
REMARK = re.compile(r"\s*info\b.*\sstring\s")
RECENT_REMARKS = 20
"""One of these is not logged again: Stockfish names its network before every search."""


class Engine:
    """Remembers the values that the engine has, so that only changes are sent."""

    def __init__(self, lines: Lines, setup: Setup) -> None:
        self.lines, lines.on_text = lines, self._log_remarks
        self.name: str | None = None
        self.options: dict[str, Option] = {}
        self.has_searched = False
        self.as_typed: Mapping[tuple[str, object], str] = {}
        """How the user wrote a value of an option."""
        self._setup = setup
        self._values: dict[str, object] = {}
        self._settings: dict[str, str] = {}
        """The last ``setoption`` of each option."""
        self._last_search = ""
        self._remarks: deque[str] = deque(maxlen=RECENT_REMARKS)
        self._stop_timer: asyncio.TimerHandle | None = None

    async def greet(self) -> None:
        """Learn the engine's name and options."""
        self.lines.send("uci")
        try:
            async with asyncio.timeout(GREETING_SECONDS):
                said = await self.lines.receive_until("uciok")
        except TimeoutError:
            raise ArenaError(
                f"it did not answer 'uci' with 'uciok' in {GREETING_SECONDS} s. It may need an "
                "argument to speak UCI, as in 'uci:gnuchess --uci', or not flush its output."
            ) from None
        self.name = next((printable(x[1], 100) for x in map(NAME.match, said) if x), None)
        self.options = read_options(said)
        self._values = {key: option.default for key, option in self.options.items()}

    def changes(self, values: Mapping[str, object]) -> list[str]:
        """Return the options to which these would give another value."""
        return [key for key, value in values.items() if self._values.get(key) != value]

    def set(self, values: Mapping[str, object]) -> None:
        """Send the options that change. Threads go first, since tables may depend on them."""
        for key in sorted(self.changes(values), key=lambda key: key != "threads"):
            value = self._values[key] = values[key]
            text = self.as_typed.get((key, value)) or spell(value)
            self._settings[key] = f"setoption name {self.options[key].name} value {text}"
            self.lines.send(self._settings[key])

    def forget(self, keys: Iterable[str]) -> None:
        """Have these options sent the next time that they are set, whatever their values."""
        for key in keys:
            self._values.pop(key, None)

    async def new_game(self) -> None:
        """Have the engine forget its earlier searches, and wait until it has."""
        if CLEAR_HASH in self.options:  # UCI does not say that ucinewgame must do this.
            self.lines.send(f"setoption name {self.options[CLEAR_HASH].name}")
        self.lines.send("ucinewgame\nisready")
        for line in (await self.lines.receive_until(READY))[:-1]:
            if line.split() == ["copyprotection", "error"]:
                raise ArenaError("it says that its copy protection has failed.")
            if line.split() == ["registration", "error"]:
                self.lines.send("register later")
                self._setup.warn("is not registered, and may not use all its features.")
            elif not line.startswith("info"):
                self._setup.log(printable(line, 500))  # It may be a complaint about an option.

    def go(self, position: str, limits: str, deadline: float | None) -> None:
        """Begin a search. After a deadline, in seconds, the engine is told to stop.

        Its ``readyok`` is not waited for, but marks where the lines of this search begin.
        """
        self.has_searched, self._last_search = True, f"{position}\ngo{limits}"
        self.lines.send(f"isready\n{self._last_search}")
        if deadline is not None:
            loop = asyncio.get_running_loop()
            self._stop_timer = loop.call_later(deadline, self.lines.send, "stop")

    def finished_search(self) -> list[str]:
        """Return what the engine has said in its search, if it has moved."""
        while said := self.lines.receive_now_until(MOVED):
            if READY in said:
                return said[said.index(READY) + 1 :]
        return []

    def repeating_lines(self) -> list[str]:
        """Return the commands that give a new process the last search."""
        setting_up = ["uci", *self._settings.values(), "ucinewgame", "isready"]
        return setting_up + self._last_search.splitlines()

    def cancel_deadline(self) -> None:
        if self._stop_timer:
            self._stop_timer.cancel()

    async def search(self, position: str, limits: str, deadline: float) -> list[str]:
        """Return what the engine says in a search, up to its move."""
        self.go(position, limits, deadline)
        try:
            await self.lines.receive_until(READY)
            return await self.lines.receive_until(MOVED)
        finally:
            self.cancel_deadline()

    def _log_remarks(self, text: str) -> None:
        for line in text.split("\n") if "string" in text else ():
            if "string" in line and line not in self._remarks and REMARK.match(line):
                self._remarks.append(line)
                self._setup.log(line)
