"""Starting a program in a sandbox, and tending it from outside while it runs."""

import asyncio
import os
import secrets
import shutil
import signal
import socket
import sys
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path

from arena.cache import cache_dir
from arena.conditions.sandbox_limits import SandboxLimits
from arena.processes import reaper
from arena.processes.process import Output, Process, Processes
from arena.processes.sandbox import syscalls, usage, view
from arena.processes.sandbox.cures import explained
from arena.processes.sandbox.own_files import own_files
from arena.processes.sandbox.relays import Relay
from arena.processes.status import OnStatus
from arena.sources.spec import BotSpec
from protocol.errors import ArenaError, printable

NAMESPACES = ("--unshare-pid", "--unshare-net", "--unshare-ipc", "--unshare-uts")
SPARE_USERS = range(0x70000000, 0x7FFE0000)
"""Numbers that no account has."""
POLL_SECONDS = 0.1
PYTHON_MODULE = (sys.executable, "-P", "-m")
TRIAL_PROCESSES = 8
TRIAL = f"""
import threading, arena.processes.python_bot
try:
    for started in range({TRIAL_PROCESSES}):
        threading.Thread(target=threading.Event().wait, daemon=True).start()
except RuntimeError:
    raise SystemExit(None if started else "it needs Linux 5.14 or later, to count processes")
raise SystemExit("this system does not enforce a limit on processes")
"""


@dataclass(frozen=True)
class Sandbox:
    """A recipe for sandboxes. Each program that it runs gets a new one."""

    limits: SandboxLimits
    store: Path
    private: Sequence[Path] = ()
    """Further files that no bot may read, such as one with the seed."""
    files: Sequence[Path] = ()
    """What the program may read, beside the system's programs."""
    folder: Path = Path("/")
    """Where it starts."""
    writable: bool = False
    """Whether it may change those files, as a build must."""

    def holding(self, spec: BotSpec) -> "Sandbox":
        """Return the sandbox of one bot."""
        files = own_files(spec, [self.store, *self.private])
        for path in files:
            if self.store.resolve().is_relative_to(path.resolve()):
                raise ArenaError(
                    f"the store is in {path}, which {spec.label} may read. Name another with --db."
                )
            if _is_real_root() and not path.stat().st_mode & os.R_OK:
                raise ArenaError(
                    f"under root a sandboxed bot runs as another user, who may not read {path}. "
                    "`chmod -R a+rX` allows it."
                )
        return replace(self, files=files, folder=spec.path().resolve())

    async def verify(self) -> None:
        """Refuse a machine on which the sandbox does not start, or its limits do not hold."""
        said, processes = bytearray(), Processes()
        trial = replace(self, limits=SandboxLimits(processes=TRIAL_PROCESSES))
        words = [sys.executable, "-P", "-c", TRIAL]
        try:
            async with trial.running(processes, words, lambda data, _: said.extend(data)) as child:
                status = await child.wait()
            if status:
                last = said.decode(errors="replace").strip().rpartition("\n")[2]
                last = printable(last, 500) or f"bubblewrap exited with status {status}"
                raise ArenaError(explained(last, _find_bubblewrap()))
        except ArenaError as error:
            reason = str(error).removesuffix(".")
            raise ArenaError(
                f"there is no sandbox here, so no bot was run: {reason}.\n"
                "If you trust the bots with your files, give --no-sandbox."
            ) from None
        finally:
            processes.close()

    @asynccontextmanager
    async def running(
        self,
        processes: Processes,
        words: Sequence[str],
        output: Output,
        *,
        relay: Relay | None = None,
        variables: Mapping[str, str] = {},
        on_status: OnStatus | None = None,
    ) -> AsyncIterator[Process]:
        """Like ``Processes.running``. The program reaches no address but that of the relay."""
        bubblewrap = _find_bubblewrap()
        ours, theirs = socket.socketpair()
        async with AsyncExitStack() as stack:
            stack.enter_context(ours)
            with theirs, syscalls.filter_file() as rules:
                entry = self._entry(words, theirs.fileno(), relay.port if relay else 0)
                running = processes.running(
                    [bubblewrap, *self._isolation_flags, "--seccomp", str(rules), "--", *entry],
                    output,
                    environment=view.environment(),
                    variables=variables,
                    descriptors=[theirs.fileno(), rules],
                    on_status=on_status,
                )
                process = await stack.enter_async_context(running)
            tending = asyncio.create_task(self._tend(process, ours, relay, output))
            try:
                yield process
            finally:
                reaper.kill_family(process.pid)  # Before it can complain of a lost connection.
                tending.cancel()
                await asyncio.wait([tending])

    @cached_property
    def _isolation_flags(self) -> list[str]:
        private = [Path.home(), Path.cwd(), self.folder, self.store.parent, cache_dir()]
        private += [path.parent for path in self.files if path.is_dir() or path.suffix == ".py"]
        rights = ["--unshare-user"]
        if _is_real_root():  # These last until it has become another user.
            rights = ["--cap-add", "CAP_SETUID", "--cap-add", "CAP_SETGID"]
        mounts = view.mounts(
            self.files, filter(Path.is_dir, private), self.folder, not self.writable
        )
        for path in self.files if self.writable else ():
            mounts += ["--bind", str(path), str(path)]
        return [*NAMESPACES, "--cap-drop", "ALL", *rights, *mounts]

    def _entry(self, words: Sequence[str], channel: int, port: int) -> list[str]:
        """Return the command that sets the limits, and then runs the program."""
        # The kernel counts processes by user, and does not count root's at all.
        user = secrets.choice(SPARE_USERS) if _is_real_root() else 0
        numbers = (channel, port, user, self.limits.memory * 2**20, self.limits.processes)
        script = [str(Path(__file__).with_name("enter.py")), *map(str, numbers)]
        if tuple(words[:3]) == PYTHON_MODULE and not self._is_on_import_path:
            # One start of Python serves for both, which halves what the sandbox costs.
            return [sys.executable, "-P", *script, "1", *words[3:]]
        return [sys.executable, "-I", "-S", *script, "0", *words]

    @cached_property
    def _is_on_import_path(self) -> bool:
        """Whether Python could take a file of the bot's for one that it imports as it starts."""
        entries = [Path(each).resolve() for each in (*sys.path, *view.python_path())]
        files = [path.resolve() for path in self.files]
        return any(f.is_relative_to(e) or e.is_relative_to(f) for f in files for e in entries)

    async def _tend(
        self, process: Process, channel: socket.socket, relay: Relay | None, output: Output
    ) -> None:
        """Serve the relay, and hold the sandbox to its share. Past its memory, it ends."""
        if not (descriptors := await _receive_descriptors(channel)):
            return  # It did not start, and its standard error says why.
        try:
            async with asyncio.TaskGroup() as tasks:
                if relay:
                    listener = socket.socket(fileno=descriptors[1])
                    listener.setblocking(False)
                    tasks.create_task(relay.serve(listener))
                proc, most = Path(f"/proc/self/fd/{descriptors[0]}"), self.limits.memory
                sharers = was_busy = 1
                while not await usage.holds_more_than(proc, most * 2**20):
                    busy = usage.busy_threads(proc)
                    if min(busy, was_busy) > sharers:  # A moment's overlap costs nothing.
                        usage.divide_share(process.pid, sharers := min(busy, was_busy))
                    was_busy = busy
                    await asyncio.sleep(POLL_SECONDS)
                raise ArenaError(f"it used more than the sandbox's {most:,} MB of memory.")
        except ExceptionGroup as errors:
            output(f"\nError: {errors.exceptions[0]}\n".encode(), 2)
            with suppress(ProcessLookupError):  # SIGKILL alone would pass for someone else's.
                os.kill(process.pid, signal.SIGTERM)
            reaper.kill_family(process.pid)
        finally:
            os.close(descriptors[0])


async def _receive_descriptors(channel: socket.socket) -> list[int]:
    loop, readable = asyncio.get_running_loop(), asyncio.Event()
    loop.add_reader(channel.fileno(), readable.set)
    try:
        await readable.wait()
    finally:
        loop.remove_reader(channel.fileno())
    descriptors = socket.recv_fds(channel, 1, 2)[1]
    for each in descriptors:
        os.set_inheritable(each, False)
    return descriptors


def _find_bubblewrap() -> str:
    if sys.platform != "linux":
        raise ArenaError("it needs Linux")
    if (program := shutil.which("bwrap")) is None:
        raise ArenaError("it needs bubblewrap. Install it, as with `apt install bubblewrap`")
    return program


@cache
def _is_real_root() -> bool:
    """The root of a rootless container is an ordinary user to the kernel."""
    return os.getuid() == 0 and Path("/proc/self/uid_map").read_text().split()[:2] == ["0", "0"]
