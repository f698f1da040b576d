"""The processes that play under one name: getting them connected, and keeping them so."""

import asyncio
import sys
import time
from collections import deque
from contextlib import suppress
from pathlib import Path

import msgspec

from arena.cache import BUILD_TIMEOUT, NOTICE
from arena.launch.logs import Log
from arena.launch.process import Command, Processes
from arena.launch.runner import Job
from arena.launch.spec import BotSpec, split_command
from protocol.client import Client
from protocol.errors import ArenaError, printable
from protocol.messages import Invited
from protocol.records import BotInfo, GameSpec

MAX_RESTARTS = 100
"""In a minute. Finding which turn of a batch crashes a bot takes three."""
HUNG_SECONDS = 3.0
"""A process that is this long without a connection, having had one, is taken to hang."""
SLOW_START = 10.0
"""After so many seconds, the user is told whom the command is waiting for."""
KILLED = -9
"""The status after SIGKILL, as when the system runs out of memory."""


def command_for(spec: BotSpec, name: str, game: GameSpec | None) -> Command:
    """Return the program that plays as a bot. It finds the arena through its environment."""
    if spec.kind == "exec":
        return Command(split_command(spec.target))
    module = "arena.bridges.acpc.bridge" if spec.kind == "acpc" else "arena.launch.runner"
    return Command([sys.executable, "-P", "-m", module], msgspec.json.encode(Job(spec, name, game)))


class Site:
    """What the crews of one launcher share."""

    def __init__(self, client: Client, patience: float, folder: Path | None) -> None:
        self.client = client
        self.patience = patience
        self.processes = Processes(folder)
        self.compiling: dict[Crew, float] = {}
        """Until when each may take. Meanwhile others may be waiting for the same kernels."""


class Crew:
    """The processes of one invitation, each started again whenever it crashes or hangs."""

    def __init__(self, site: Site, invitation: Invited, command: Command, log: Log) -> None:
        self.name = invitation.name
        self.log = log
        self._site, self._invitation, self._command = site, invitation, command
        self._members: list[asyncio.Task[None]] = []
        self._monitor: asyncio.Task[None] | None = None
        self._starting = True
        self._spawned = 0.0
        self._exits: deque[float] = deque(maxlen=MAX_RESTARTS)

    async def grow(self, size: int, label: str) -> BotInfo:
        """Start processes up to a number, and wait until all are connected."""
        self._starting = True
        self._members += [
            asyncio.create_task(self._keep()) for _ in range(len(self._members), size)
        ]
        began, warned = time.monotonic(), False
        while not (found := await self._site.client.bots(self.name)) or found[0].workers < size:
            for member in self._members:
                if member.done():
                    raise self._never_started(label, member.exception())
            now = time.monotonic()
            if now < max(self._site.compiling.values(), default=0):
                began = now
            else:
                if now - began > self._site.patience:
                    raise ArenaError(
                        f"{label} did not connect within {self._site.patience:g} s. "
                        f"If it needs longer, raise --timeout.{self.log.quote()}"
                    )
                if now - began > SLOW_START and not warned:
                    warned = True
                    print(f"Still waiting for {label} to connect...", file=sys.stderr)
            await asyncio.sleep(0.1 if self._site.compiling or now - began > 2 else 0.01)
        self._starting = False
        self._site.compiling.pop(self, None)
        self._monitor = self._monitor or asyncio.create_task(self._watch_for_hangs())
        return found[0]

    async def stop(self) -> None:
        self._site.compiling.pop(self, None)
        tasks = [*self._members, *filter(None, [self._monitor])]
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        with suppress(ArenaError):
            await self._site.client.dismiss(self._invitation)

    async def _keep(self) -> None:
        """Run one process, and start it again whenever it ends."""
        variables = {"ARENA_URL": self._site.client.url, "ARENA_TOKEN": self._invitation.token}
        while True:
            self._spawned = time.monotonic()
            status = await self._site.processes.run(self._command, variables, self._output)
            # Only an outside kill is retried at the start; anything else would happen again.
            if self._starting and status != KILLED:
                raise ArenaError(f"it exited with status {status}.")
            self._exits.append(time.monotonic())
            if len(self._exits) == MAX_RESTARTS and self._exits[-1] - self._exits[0] < 60:
                await self._site.client.dismiss(self._invitation)
                raise ArenaError(f"it exited {MAX_RESTARTS} times in a minute.")
            await asyncio.sleep(0.05)

    async def _watch_for_hangs(self) -> None:
        """Restart the crew if the arena has dropped a process that does not exit."""
        complete = time.monotonic()
        while True:
            await asyncio.sleep(1.0)
            found, now = await self._site.client.bots(self.name), time.monotonic()
            patience = HUNG_SECONDS if complete > self._spawned else self._site.patience
            if self._starting or (found and found[0].workers >= len(self._members)):
                complete = now
            elif now - max(complete, self._spawned) > patience:
                for member in self._members:
                    member.cancel()
                if any(member.done() for member in self._members):
                    return  # It has been given up.
                self._members = [asyncio.create_task(self._keep()) for _ in self._members]

    def _output(self, data: bytes, fd: int) -> None:
        if fd == 2 and self._starting and NOTICE.encode() in data:
            lines = data.splitlines(keepends=True)
            for line in [line for line in lines if line.startswith(NOTICE.encode())]:
                self._site.compiling[self] = time.monotonic() + BUILD_TIMEOUT
                print(printable(line.decode(errors="replace").strip()), file=sys.stderr, flush=True)
                lines.remove(line)
            data = b"".join(lines)
        if data:
            self.log.write(data.replace(self._invitation.token.encode(), b"<token>"), error=fd == 2)

    def _never_started(self, label: str, cause: BaseException | None) -> ArenaError:
        words = self.log.last_words()
        if len(set(words)) == 1 and words[0].startswith("Error: "):
            return ArenaError(words[0].removeprefix("Error: "))
        return ArenaError(f"{label} did not start: {cause}{self.log.quote()}")
