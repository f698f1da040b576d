"""Talking to a program in lines of text, over its pipes or a socket."""

import asyncio
from collections import deque
from collections.abc import Callable
from typing import NoReturn

from protocol.errors import ArenaError

MAX_LINE = 2**20
"""A longer line is broken there."""
MAX_UNREAD = 10_000
"""The oldest lines are dropped, so that a program that babbles cannot fill our memory."""


class Closed(ArenaError):
    """The program will say no more."""


class Lines:
    """Both directions of a conversation. Blank lines are skipped, and the others stripped."""

    def __init__(self, write: Callable[[bytes], None], newline: str = "\n") -> None:
        self.on_text: Callable[[str], None] | None = None
        """Is shown the lines as they come, whether or not they are ever received."""
        self._unfinished = b""
        self._write, self._newline = write, newline
        self._unread: deque[str] = deque(maxlen=MAX_UNREAD)
        self._closed = False
        self._word = ""
        self._arrival: asyncio.Future[None] | None = None
        self._on_arrival: Callable[[], None] | None = None
        self._loop = asyncio.get_running_loop()

    def send(self, line: str) -> None:
        self._write((line + self._newline).encode())

    async def receive(self) -> str:
        """Return the next line, or raise Closed. Cancelling this loses nothing."""
        while (line := self.receive_now()) is None:
            await self._next_arrival()
        return line

    def receive_now(self) -> str | None:
        """Return the next line, if one has already come."""
        return self._unread.popleft() if self._unread else None

    async def receive_until(self, word: str) -> list[str]:
        """Return the lines up to and with the one that starts with a word.

        This sleeps through those before it, which saves time.
        """
        while not (said := self.receive_now_until(word)):
            await self._next_arrival(word)
        return said

    def receive_now_until(self, word: str) -> list[str]:
        """Return the same, or no lines if that one has yet to come."""
        for count, line in enumerate(self._unread, start=1):
            if line.startswith(word) and line.split(maxsplit=1)[0] == word:
                said = list(self._unread)
                self._unread.clear()
                self._unread += said[count:]
                return said[:count]
        return []

    async def follow(self, on_arrival: Callable[[], None]) -> NoReturn:
        """Make a call whenever lines come, with no task to wake. Raise what it does, or Closed."""
        while True:
            await self.follow_word("", on_arrival)

    async def follow_word(self, word: str, on_arrival: Callable[[], None]) -> None:
        """Do the same for the lines that hold a word, until ``stop_following`` is called."""
        await self._next_arrival(word, on_arrival)
        self.check_open()

    def stop_following(self) -> None:
        if self._arrival and not self._arrival.done():
            self._arrival.set_result(None)

    def check_open(self) -> None:
        if self._closed:
            raise Closed("the program has closed its connection.")

    def feed(self, data: bytes) -> None:
        """Take what the program wrote. No bytes mean the end."""
        self._closed = not data
        text = self._unfinished + data.replace(b"\r", b"\n")
        whole, _, self._unfinished = text.rpartition(b"\n")
        if self._closed or len(self._unfinished) > MAX_LINE:
            whole, self._unfinished = text, b""
        lines = whole.decode(errors="replace")
        self._unread += filter(None, map(str.strip, lines.split("\n")))
        if self.on_text:
            self.on_text(lines)
        if not (arrival := self._arrival) or arrival.done():
            return
        if not self._closed and not (lines and self._word in lines):
            return
        if self._on_arrival:
            try:
                self._on_arrival()
            except Exception as error:
                if arrival.done():
                    raise
                arrival.set_exception(error)
        if self._closed or not self._on_arrival:
            self.stop_following()

    def _next_arrival(
        self, word: str = "", on_arrival: Callable[[], None] | None = None
    ) -> asyncio.Future[None]:
        """Return a future that is done when no more lines will come.

        A line that holds the word has ``on_arrival`` called, or else ends the future too.
        """
        self.check_open()
        self._word, self._on_arrival, self._arrival = word, on_arrival, self._loop.create_future()
        return self._arrival
