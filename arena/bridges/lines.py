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
        self._unfinished = b""
        self._write, self._newline = write, newline
        self._unread: deque[bytes] = deque(maxlen=MAX_UNREAD)
        self._closed = False
        self._wake = b""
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

    async def receive_until(self, word: str, keep: int) -> list[str]:
        """Return at most so many of the lines up to and with the one that starts with a word.

        This sleeps through those before it, which saves time.
        """
        said: deque[str] = deque(maxlen=keep)
        while True:
            while self._unread:
                if line := self._unread.popleft().strip().decode(errors="replace"):
                    said.append(line)
                    if line.startswith(word):
                        return list(said)
            await self._next_arrival(word.encode())

    async def follow(self, on_arrival: Callable[[], None]) -> NoReturn:
        """Make a call whenever lines come, with no task to wake. Raise what it does, or Closed."""
        self._on_arrival = on_arrival
        while True:
            await self._next_arrival()

    def receive_now(self) -> str | None:
        """Return the next line, if one has already come."""
        while self._unread:
            if line := self._unread.popleft().strip():
                return line.decode(errors="replace")
        return None

    def check_open(self) -> None:
        if self._closed:
            raise Closed("the program has closed its connection.")

    def feed(self, data: bytes) -> None:
        """Take what the program wrote. No bytes mean the end."""
        whole = (text := self._unfinished + data).split(b"\n")
        self._closed = not data
        self._unfinished = b"" if self._closed or len(whole[-1]) > MAX_LINE else whole.pop()
        self._unread += whole
        if not (arrival := self._arrival) or arrival.done():
            return
        try:
            if self._on_arrival:
                self._on_arrival()
        except Exception as error:
            arrival.set_exception(error)
        else:
            if self._closed or (whole and not self._on_arrival and self._wake in text):
                arrival.set_result(None)

    def _next_arrival(self, wake: bytes = b"") -> asyncio.Future[None]:
        """Return a future that is done when a line holds ``wake``, or no more will come."""
        self.check_open()
        self._wake, self._arrival = wake, self._loop.create_future()
        return self._arrival
