"""The one place where a bot's process is started, so that nothing of it outlives us."""

import asyncio
import os
import secrets
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import AsyncIterator, Callable, Iterator, Mapping, Sequence
from contextlib import asynccontextmanager, contextmanager, suppress
from pathlib import Path
from typing import Any, ClassVar

from arena.cache import cache_dir
from arena.files.streams import fill_closed_descriptors
from arena.processes import pidfd, reaper
from arena.processes.forks import ForkServer
from arena.processes.status import OnStatus, StatusReceiver
from arena.sources.private_copy import PREFIX
from arena.sources.source_files import find_program
from protocol.errors import ArenaError

Output = Callable[[bytes, int], None]
"""Takes some output, and its file descriptor: 1 or 2. No bytes mean that stream's end."""
ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
PYTHON_OUTPUT = {"PYTHONUNBUFFERED": "1", "PYTHONIOENCODING": "utf-8:replace"}
SECRETS = ("ARENA_TOKEN", "ARENA_MQTT_PASSWORD")
PYTHON_BOT = [sys.executable, "-P", "-m", "arena.processes.python_bot"]
DRAIN_SECONDS = 0.3
"""How long the last output of an ended process is waited for."""
# In a group of its own, a child does not get the terminal's Ctrl-C: we end it ourselves.
OWN_GROUP: dict[str, Any] = {"start_new_session": True}
if sys.platform == "win32":
    OWN_GROUP = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}


class Process(asyncio.SubprocessProtocol):
    """Unlike asyncio's streams, this sees an exit even while a grandchild holds the pipes."""

    _transport: Any

    def __init__(self, output: Output) -> None:
        self._output = output
        self.exited = asyncio.Event()
        self.drained = asyncio.Event()

    @property
    def pid(self) -> int:
        return int(self._transport.get_pid())

    def write(self, data: bytes) -> None:
        """Write to its standard input, unless it has closed that."""
        if not (pipe := self._transport.get_pipe_transport(0)).is_closing():
            pipe.write(data)

    def close_input(self) -> None:
        self._transport.get_pipe_transport(0).close()

    async def wait(self) -> int:
        """Return its exit status, once it has one."""
        await self.exited.wait()
        return self._transport.get_returncode() or 0

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = transport

    def pipe_data_received(self, fd: int, data: bytes | bytearray) -> None:
        self._output(bytes(data), fd)
        if len(data) > 4096 and (pipe := self._transport.get_pipe_transport(fd)):
            pipe.pause_reading()
            delay = len(data) / pidfd.BYTES_PER_SECOND
            asyncio.get_running_loop().call_later(
                delay, lambda: pipe.is_closing() or pipe.resume_reading()
            )

    def pipe_connection_lost(self, fd: int, exc: Exception | None) -> None:
        if fd:
            self._output(b"", fd)

    def process_exited(self) -> None:
        self.exited.set()

    def connection_lost(self, exc: Exception | None) -> None:
        self.drained.set()


class Processes:
    """The processes of one launcher, and the reaper that stands ready to end them."""

    _prepared: ClassVar[list["Processes"]] = []

    def __init__(self) -> None:
        fill_closed_descriptors()
        self._mark = secrets.token_hex(8)
        self.notes = str(Path(tempfile.gettempdir(), PREFIX + self._mark))
        """The folder of its isolated bots' ``SharedFiles``, which is made when needed."""
        self._reaper: subprocess.Popen[bytes] | None = None
        self._forks: ForkServer | None = None

    @classmethod
    @contextmanager
    def preparing(cls) -> Iterator[None]:
        """Have the next launcher's fork server do its imports while a command does its own."""
        cls._prepared.append(processes := cls())
        processes._start_forks()
        try:
            yield
        finally:
            cls._prepared.clear()
            processes.close()  # Its launcher may have failed before it could.

    @classmethod
    def take(cls) -> "Processes":
        return cls._prepared.pop() if cls._prepared else cls()

    @asynccontextmanager
    async def running(
        self,
        words: Sequence[str],
        output: Output,
        *,
        folder: Path | None = None,
        variables: Mapping[str, str] = {},
        on_status: OnStatus | None = None,
        environment: Mapping[str, str] | None = None,
        descriptors: Sequence[int] = (),
        shell: bool = False,
    ) -> AsyncIterator[Process]:
        """Start a program in a folder, and on the way out end it with all its group.

        With ``on_status``, it also gets a pipe for a ``StatusSender``. An ``environment`` replaces
        the one that it would inherit, and ``descriptors`` stay open in it. With ``shell``, the one
        word is a line for the system's shell.
        """
        self._reaper = self._reaper or self._start_reaper()
        status = on_status and StatusReceiver(on_status)
        pipe_variables, pipe_arguments = status.inheritance() if status else ({}, {})
        if descriptors:
            pipe_arguments["pass_fds"] = [*pipe_arguments.get("pass_fds", ()), *descriptors]
        ours = {reaper.MARK: self._mark, **variables, **pipe_variables}
        loop = asyncio.get_running_loop()
        start: Callable[..., Any] = loop.subprocess_shell if shell else loop.subprocess_exec
        try:
            transport, process = await start(
                lambda: Process(output),
                words[0] if shell else find_program(words[0], folder or Path()) or words[0],
                *words[1:],
                cwd=folder,
                env={**(environment or _inherited()), **ours},
                **OWN_GROUP,
                **pipe_arguments,
            )
        except OSError as error:
            raise ArenaError(f"cannot run {words[0]!r}: {error.strerror}.") from None
        finally:
            if status:
                status.close_writing_end()
        pid = transport.get_pid()
        self._tell_reaper(pid)
        try:
            yield process
        finally:
            reaper.kill_family(pid)
            self._tell_reaper(-pid)
            try:
                with suppress(TimeoutError):
                    async with asyncio.timeout(DRAIN_SECONDS):
                        await process.drained.wait()
                        if status:
                            await status.finished.wait()
            finally:
                transport.close()

    async def run(
        self,
        words: Sequence[str],
        output: Output,
        folder: Path | None,
        variables: Mapping[str, str],
    ) -> int:
        """Run a program with no input to its end, and return its status. Its group ends with it."""
        async with self.running(words, output, folder=folder, variables=variables) as process:
            process.close_input()
            return await process.wait()

    async def fork_python_bot(
        self,
        job: bytes,
        output: Output,
        folder: Path | None,
        variables: Mapping[str, str],
        on_status: OnStatus,
    ) -> int | None:
        """Run ``PYTHON_BOT`` to its end as a fork, and return its status, or None if we cannot."""
        if sys.platform != "linux" or not (server := self._start_forks()):
            return None
        self._reaper = self._reaper or self._start_reaper()
        await asyncio.to_thread(server.wait_until_ready)
        status, code = StatusReceiver(on_status), -signal.SIGKILL
        pipe_variables, pipe_arguments = status.inheritance()
        (stdout, their_stdout), (stderr, their_stderr) = os.pipe(), os.pipe()
        files = {0: os.memfd_create("job"), 1: their_stdout, 2: their_stderr}
        files |= {each: each for each in pipe_arguments["pass_fds"]}
        with os.fdopen(stdout, "rb"), os.fdopen(stderr, "rb"):
            try:
                os.pwrite(files[0], job, 0)
                pid = server.fork(folder or Path(), {**variables, **pipe_variables}, files)
            except OSError:
                return None
            finally:
                for descriptor in files.values():
                    os.close(descriptor)
            self._tell_reaper(pid)
            try:
                await pidfd.follow(pid, stdout, stderr, output)
            finally:
                self._tell_reaper(-pid)
                with suppress(OSError):
                    code = server.end(pid)
        with suppress(TimeoutError):
            await asyncio.wait_for(status.finished.wait(), DRAIN_SECONDS)
        return code

    def close(self) -> None:
        """End any descendant that is left, and then the reaper."""
        if self._forks:
            self._forks.close()
        if self._reaper:
            reaper.kill_marked(self._mark)
            self._reaper.kill()
            self._reaper.communicate()
        self._forks = self._reaper = None
        shutil.rmtree(self.notes, ignore_errors=True)

    def _start_forks(self) -> ForkServer | None:
        """A relative import path starts from each bot's own folder, so it needs a new Python."""
        search = os.environ.get("PYTHONPATH") or os.sep
        if pidfd.is_supported() and all(map(os.path.isabs, search.split(os.pathsep))):
            environment = _inherited() | {reaper.MARK: self._mark}
            self._forks = self._forks or ForkServer(PYTHON_BOT, environment)
        return self._forks

    def _start_reaper(self) -> "subprocess.Popen[bytes]":
        return subprocess.Popen(
            [sys.executable, "-P", reaper.__file__, self._mark],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            # With the mark of a launcher that started us, it would be killed before its work.
            env={name: value for name, value in os.environ.items() if name != reaper.MARK},
            **OWN_GROUP,
        )

    def _tell_reaper(self, pid: int) -> None:
        assert self._reaper is not None and self._reaper.stdin is not None
        with suppress(OSError):
            self._reaper.stdin.write(b"%d\n" % pid)


def _inherited() -> dict[str, str]:
    users = {name: value for name, value in os.environ.items() if name not in SECRETS}
    cache = {"ARENA_CACHE": str(cache_dir().absolute())}
    return dict.fromkeys(ONE_THREAD, "1") | users | cache | PYTHON_OUTPUT
