"""Starting a bot's process so that nothing of it outlives us, and reading its output."""

import asyncio
import os
import secrets
import subprocess
import sys
from collections.abc import Callable, Coroutine
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from arena.cache import cache_dir
from arena.launch import reaper
from arena.launch.spec import locate
from protocol.errors import ArenaError

Output = Callable[[bytes, int], None]
"""Takes some output, and its file descriptor: 1 or 2."""
Hang = Callable[[int], Coroutine[Any, Any, None]]
"""Takes a process's id, and returns if that process is found to hang."""
ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
BYTES_PER_SECOND = 30e6
"""A bot that prints faster waits for its pipe, rather than taking the arena's time."""
# In a group of its own, a child does not get the terminal's Ctrl-C: we end it ourselves.
APART: dict[str, Any] = {"start_new_session": True}
if sys.platform == "win32":
    APART = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}


class Command(NamedTuple):
    words: list[str]
    input: bytes = b""


class Reader(asyncio.SubprocessProtocol):
    """Unlike asyncio's streams, this sees an exit even while a grandchild holds the pipes."""

    transport: Any

    def __init__(self, output: Output) -> None:
        self._output = output
        self.exited = asyncio.Event()
        self.drained = asyncio.Event()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = transport

    def pipe_data_received(self, fd: int, data: bytes | bytearray) -> None:
        self._output(bytes(data), fd)
        if len(data) > 4096 and (pipe := self.transport.get_pipe_transport(fd)):
            pipe.pause_reading()
            delay = len(data) / BYTES_PER_SECOND
            asyncio.get_running_loop().call_later(
                delay, lambda: pipe.is_closing() or pipe.resume_reading()
            )

    def process_exited(self) -> None:
        self.exited.set()

    def connection_lost(self, exc: Exception | None) -> None:
        self.drained.set()


class Processes:
    """The processes of one launcher, and the reaper that stands ready to end them."""

    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder
        self._mark = secrets.token_hex(8)
        self._reaper: subprocess.Popen[bytes] | None = None

    async def run(
        self, command: Command, variables: dict[str, str], output: Output, hang: Hang | None = None
    ) -> int:
        """Run a command until it exits, hangs or this task is cancelled; then end all its group."""
        self._reaper = self._reaper or self._start_reaper()
        environment = dict.fromkeys(ONE_THREAD, "1") | dict(os.environ) | variables
        environment.pop("ARENA_MQTT_PASSWORD", None)
        environment |= {reaper.MARK: self._mark, "ARENA_CACHE": str(cache_dir().absolute())}
        environment |= {"PYTHONUNBUFFERED": "1", "PYTHONIOENCODING": "utf-8:replace"}
        try:
            transport, reader = await asyncio.get_running_loop().subprocess_exec(
                lambda: Reader(output),
                *self._locate(command.words),
                env=environment,
                cwd=self._folder,
                **APART,
            )
        except OSError as error:
            raise ArenaError(f"cannot run {command.words[0]!r}: {error.strerror}.") from None
        pid = transport.get_pid()
        self._tell_reaper(pid)
        guard = asyncio.create_task(_end_after(hang, pid))
        try:
            stdin: Any = transport.get_pipe_transport(0)
            stdin.write(command.input)
            stdin.close()
            await reader.exited.wait()
            return transport.get_returncode() or 0
        finally:
            guard.cancel()
            reaper.kill_family(pid)
            self._tell_reaper(-pid)
            with suppress(TimeoutError):
                await asyncio.wait_for(reader.drained.wait(), 0.3)
            transport.close()

    def close(self) -> None:
        """End any descendant that is left, and then the reaper."""
        if self._reaper:
            reaper.kill_marked(self._mark)
            self._reaper.kill()
            self._reaper.communicate()

    def _locate(self, words: list[str]) -> list[str]:
        program, *arguments = words
        if self._folder and Path(program).name != program:
            program = str(self._folder.absolute() / program)
        return locate([program, *arguments])

    def _start_reaper(self) -> "subprocess.Popen[bytes]":
        return subprocess.Popen(
            [sys.executable, "-P", reaper.__file__, self._mark],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            **APART,
        )

    def _tell_reaper(self, pid: int) -> None:
        assert self._reaper is not None and self._reaper.stdin is not None
        with suppress(OSError):
            self._reaper.stdin.write(b"%d\n" % pid)


async def _end_after(hang: Hang | None, pid: int) -> None:
    if hang:
        await hang(pid)
        reaper.kill_family(pid)
