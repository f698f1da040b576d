"""What a bot's process tells its launcher as it starts, on a pipe that is only for that.

Its standard output and error belong to the bot's author, and may hold anything.
"""

import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, BinaryIO

import msgspec

from arena.processes.traits import Traits

VARIABLE = "ARENA_STATUS_PIPE"
MAX_MESSAGES = 100
MAX_BYTES = 2**16


class Loaded(msgspec.Struct, tag=True):
    """The bot's class has been imported."""

    traits: Traits


class Building(msgspec.Struct, tag=True):
    """Something slow is being made for the cache, so starting may take longer."""

    notice: str


class Notice(msgspec.Struct, tag=True):
    """Something that the user should know about the bot."""

    text: str


class Refused(msgspec.Struct, tag=True):
    """The bot will not play, for a reason that needs no traceback."""

    reason: str


class Connected(msgspec.Struct, tag=True):
    """The arena has let the bot in. This is the last message."""

    name: str


Status = Loaded | Building | Notice | Refused | Connected
OnStatus = Callable[[Status], None]


class StatusSender:
    """The bot's end. It sends nothing if the process was not started by a launcher."""

    def __init__(self) -> None:
        self._pipe: BinaryIO | None = None
        if number := os.environ.pop(VARIABLE, None):  # The bot's own children must not use it.
            descriptor = int(number)
            if sys.platform == "win32":
                import msvcrt

                descriptor = msvcrt.open_osfhandle(descriptor, os.O_WRONLY)
            os.set_inheritable(descriptor, False)
            self._pipe = os.fdopen(descriptor, "wb", buffering=0)

    def send(self, status: Status) -> bool:
        """Return whether the launcher was still listening."""
        if self._pipe is None:
            return False
        self._pipe.write(msgspec.json.encode(status) + b"\n")
        return True

    def connected(self, name: str) -> None:
        """Send the last message, and close the pipe."""
        self.send(Connected(name))
        if self._pipe:
            self._pipe.close()
        self._pipe = None


class StatusReceiver:
    """The launcher's end. A thread reads it, since Windows cannot wait for a pipe in a loop."""

    def __init__(self, on_status: OnStatus) -> None:
        import asyncio  # Not above, where it would add a tenth to the start of every bot.

        self.finished = asyncio.Event()
        self._on_status = on_status
        self._loop = asyncio.get_running_loop()
        reading, self._writing = os.pipe()
        threading.Thread(target=self._read, args=(reading,), daemon=True).start()

    def inheritance(self) -> tuple[dict[str, str], dict[str, Any]]:
        """Return the variables and the arguments of ``Popen`` that give a child the other end."""
        if sys.platform == "win32":
            import msvcrt
            import subprocess

            handle = msvcrt.get_osfhandle(self._writing)
            os.set_handle_inheritable(handle, True)
            startup = subprocess.STARTUPINFO(lpAttributeList={"handle_list": [handle]})
            return {VARIABLE: str(handle)}, {"startupinfo": startup}
        return {VARIABLE: str(self._writing)}, {"pass_fds": [self._writing]}

    def close_writing_end(self) -> None:
        """Leave that end to the child, so that the pipe ends when the child does."""
        os.close(self._writing)

    def _read(self, descriptor: int) -> None:
        with os.fdopen(descriptor, "rb") as pipe, suppress(RuntimeError):  # The loop has closed.
            with suppress(msgspec.DecodeError, UnicodeError):  # As at the pipe's end.
                for _ in range(MAX_MESSAGES):
                    status = msgspec.json.decode(pipe.readline(MAX_BYTES), type=Status)
                    self._loop.call_soon_threadsafe(self._on_status, status)
            self._loop.call_soon_threadsafe(self.finished.set)
