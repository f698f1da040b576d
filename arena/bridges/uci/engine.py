"""The dialogue with one UCI engine."""

import asyncio
from collections.abc import Callable, Iterable, Mapping

from arena.bridges.lines import Lines
from arena.bridges.uci.options import Option, read_options
from protocol.errors import ArenaError, printable

GREETING_SECONDS = 10
CLEAR_HASH = "clear_hash"
MOVED = "bestmove"


class Engine:
    """Remembers the values that the engine has, so that only changes are sent."""

    def __init__(self, lines: Lines, log: Callable[[str], None]) -> None:
        self.lines = lines
        self.options: dict[str, Option] = {}
        self.has_searched = False
        self._log = log
        self._values: dict[str, object] = {}
        self._stop_timer: asyncio.TimerHandle | None = None

    async def greet(self) -> None:
        """Learn the engine's options."""
        self.lines.send("uci")
        try:
            async with asyncio.timeout(GREETING_SECONDS):
                self.options = read_options(await self.lines.receive_until("uciok"))
        except TimeoutError:
            raise ArenaError(
                f"it did not answer 'uci' with 'uciok' in {GREETING_SECONDS} s. It may need an "
                "argument to speak UCI, as in 'uci:gnuchess --uci', or not flush its output."
            ) from None
        self._values = {key: option.default for key, option in self.options.items()}

    def changes(self, values: Mapping[str, object]) -> list[str]:
        """Return the options to which these would give another value."""
        return [key for key, value in values.items() if self._values.get(key) != value]

    def set(self, values: Mapping[str, object]) -> None:
        """Send the options that change. Threads go first, since tables may depend on them."""
        for key in sorted(self.changes(values), key=lambda key: key != "threads"):
            value = self._values[key] = values[key]
            text = str(value).lower() if isinstance(value, bool) else value
            self.lines.send(f"setoption name {self.options[key].name} value {text}")

    def forget(self, keys: Iterable[str]) -> None:
        """Have these options sent the next time that they are set, whatever their values."""
        for key in keys:
            self._values.pop(key, None)

    async def new_game(self) -> None:
        """Have the engine forget its earlier searches, and wait until it has."""
        if CLEAR_HASH in self.options:  # UCI does not say that ucinewgame must do this.
            self.lines.send(f"setoption name {self.options[CLEAR_HASH].name}")
        self.lines.send("ucinewgame\nisready")
        for line in await self.lines.receive_until("readyok"):
            if line != "readyok" and not line.startswith("info"):
                self._log(printable(line, 500))  # It may be a complaint about an option.

    def go(self, position: str, limits: str, deadline: float | None) -> None:
        """Begin a search. After a deadline, in seconds, the engine is told to stop."""
        self.has_searched = True
        self.lines.send(f"{position}\ngo{limits}")
        if deadline is not None:
            loop = asyncio.get_running_loop()
            self._stop_timer = loop.call_later(deadline, self.lines.send, "stop")

    def cancel_deadline(self) -> None:
        if self._stop_timer:
            self._stop_timer.cancel()

    async def search(self, position: str, limits: str, deadline: float) -> list[str]:
        """Return what the engine says in a search, up to its move."""
        self.go(position, limits, deadline)
        try:
            return await self.lines.receive_until(MOVED)
        finally:
            self.cancel_deadline()
