"""A bot that a launcher starts under an invitation: getting it connected, or saying why not."""

import asyncio
import logging
import math
import time
from collections import deque
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO, cast

from arena.cache import BUILD_TIMEOUT
from arena.processes.logs import FULL_LOG, Log, new_log_folder
from arena.processes.process import Processes
from arena.processes.python_bot import Job
from arena.processes.sandbox.box import Sandbox
from arena.processes.status import Building, Loaded, Notice, Status
from arena.processes.supervisor import Supervisor
from arena.processes.traits import Traits
from arena.processes.worker import Crashed, Worker
from arena.sources.private_copy import PrivateCopy
from arena.sources.spec import AnySpec, BotSpec
from arena.sources.version import SourceChanged
from protocol.client import Client
from protocol.errors import ArenaError, printable
from protocol.messages import Invited
from protocol.records import BotInfo, GameSpec

log = logging.getLogger("arena")

MAX_RESTARTS = 100
"""In a minute. Finding which turn of a batch crashes a bot takes three."""
RESTART_SECONDS = 0.05
SLOW_START = 10.0
"""After so many seconds, the user is told whom the command is waiting for."""
KILLED = -9
"""The status after SIGKILL, as when the system runs out of memory."""


@dataclass
class LaunchContext:
    """What the bots of one launcher share."""

    client: Client
    game: GameSpec | None
    patience: float
    folder: Path | None
    warnings: list[str]
    sandbox: Sandbox | None = None
    checking: bool = False
    fingerprinting: bool = False
    """As for a ``Worker``."""
    logs: Path = field(default_factory=new_log_folder)
    processes: Processes = field(default_factory=Processes.take)
    building: dict["WorkerGroup", float] = field(default_factory=dict)
    """Until when each may take. Meanwhile others may be waiting for the same kernels."""
    transcript: BinaryIO | None = None
    faults: dict[str, str] = field(default_factory=dict)
    """What has been shown, by the bot and the kind of fault."""

    def show_fault(self, key: str, text: str) -> None:
        """Show a fault, if it is the first of its kind. The bots' logs have them all."""
        if key not in self.faults:
            self.faults[key] = text
            log.warning("%s", text)

    def sandbox_of(self, spec: BotSpec) -> Sandbox | None:
        """An installed bot needs none: it is trusted as the arena is, and uses its cache."""
        return self.sandbox.holding(spec) if self.sandbox and not spec.is_trusted else None


class WorkerGroup:
    """The workers of one invitation, and their log. ``private`` ones share no file with others."""

    def __init__(
        self, context: LaunchContext, invitation: Invited, spec: BotSpec, label: str, private: bool
    ) -> None:
        self.name = invitation.name
        self.spec = spec
        self.log = Log(context.logs, invitation.name)
        self.log.path = Path(spec.log or self.log.path)
        self._context, self._invitation, self._label = context, invitation, label
        self._traits: Traits | None = None
        self.may_crash = False
        """Whether it is started again however often it dies in play, as while it is tuned."""
        self.crashes = 0
        self._starting = True
        self._heard = asyncio.Event()
        self._endings: deque[float] = deque(maxlen=MAX_RESTARTS)
        folder = Path(spec.folder) if spec.folder else context.folder
        sandbox = context.sandbox_of(spec)
        self._copy = PrivateCopy.of(spec, folder or Path()) if private and not sandbox else None
        worker = Worker(
            Job(cast(AnySpec, spec), invitation.name, context.game, keep_defaults=spec.is_trusted),
            context.client.url,
            invitation.token,
            context.processes,
            folder,
            self.log.write,
            sandbox,
            context.checking,
            context.fingerprinting,
            self._copy,
        )
        worker.label, worker.transcript, worker.on_fault = label, context.transcript, self._fault
        self._supervisor = Supervisor(worker.run, self._count, self._restart_delay, self._hear)
        self._supervisor.grow(1)
        self._dismissal = asyncio.create_task(self._dismiss_if_given_up())

    @property
    def traits(self) -> Traits:
        """What its class declares, once it is loaded. An ``exec:`` program declares nothing."""
        return self._traits or Traits()

    @property
    def source_change(self) -> SourceChanged | None:
        """The edit for which it was not started again, if there was one."""
        given_up = self._supervisor.given_up
        reason = given_up.result() if given_up.done() and not given_up.exception() else None
        return reason if isinstance(reason, SourceChanged) else None

    async def load(self, label: str) -> None:
        """Wait until its first process has said what the class declares."""

        async def loaded() -> bool:
            return self._traits is not None

        await self._wait_until(loaded, label)

    async def connect(self, workers: int, label: str) -> BotInfo:
        """Start workers up to a number, and wait until all are connected."""
        found: list[BotInfo] = []

        async def connected() -> bool:
            found[:] = await self._context.client.bots(self.name)
            return bool(found) and found[0].workers >= workers

        if workers > self._supervisor.size:
            self._starting, self._supervisor.patience = True, math.inf
            self._supervisor.grow(workers)
        await self._wait_until(connected, label)
        if self._starting and workers == self._supervisor.size:
            self._starting, self._supervisor.patience = False, self._context.patience
            self._supervisor.mark_connected()
            self._context.building.pop(self, None)
            self.spec.check_version(starting=True)  # It may have been edited as it loaded.
        return found[0]

    async def stop(self) -> None:
        self._context.building.pop(self, None)
        self._dismissal.cancel()
        await self._supervisor.stop()
        self.spec.note_outputs()
        if self._copy:
            self._copy.remove(self._context.logs, self.log.path.stem)
        await self._dismiss()

    async def _wait_until(self, ready: Callable[[], Awaitable[bool]], label: str) -> None:
        """Wait for a step of the start. The time that any bot spends compiling is not counted."""
        patience, building = self._context.patience, self._context.building
        began, warned = time.monotonic(), False
        while not await ready():
            if self._supervisor.given_up.done():
                raise self._never_started(label, self._supervisor.given_up.result())
            now = time.monotonic()
            if now < max(building.values(), default=0):
                began = now
            elif now - began > patience:
                raise ArenaError(
                    f"{label} {self.traits.stalled} within {patience:g} s. "
                    f"If it needs longer, raise --timeout.{self.log.quote()}"
                )
            elif now - began > SLOW_START and not warned:
                warned = True
                log.warning("Still waiting for %s to connect...", label)
            with suppress(TimeoutError):  # An exec: program says nothing, so it is polled.
                async with asyncio.timeout(0.1 if building or now - began > 2 else 0.01):
                    await self._heard.wait()
            self._heard.clear()

    def _never_started(self, label: str, cause: ArenaError) -> ArenaError:
        """The first line says the most, since a tournament shows no other."""
        if isinstance(cause, SourceChanged):
            return cause
        if isinstance(cause, Crashed):
            error = self.log.last_error()
            reason = f"{str(cause).removesuffix('.')}: {error}" if error else cause
            return ArenaError(f"{label} did not start: {reason}{self.log.quote()}")
        return ArenaError(f"{cause}{self.log.quote() if self.log.path.exists() else ''}")

    def _hear(self, status: Status) -> None:
        self._heard.set()
        if isinstance(status, Loaded):
            self._traits = status.traits
        elif isinstance(status, Building) and self._starting:
            self._context.building[self] = time.monotonic() + BUILD_TIMEOUT
            log.warning("%s", printable(status.notice))
        elif isinstance(status, Notice):
            warning = f"{self._label} {printable(status.text, 500)}"
            if warning not in self._context.warnings:
                self._context.warnings.append(warning)
                if not self._context.checking:  # There it is one of the findings.
                    log.warning("%s", warning)

    def _fault(self, kind: str, text: str) -> None:
        self.log.note(text := f"{self._label} {text}")
        self._context.show_fault(f"{self._label} {kind}", f"{text}{FULL_LOG}{self.log.path}")

    async def _count(self) -> int | None:
        self.spec.note_outputs()  # Now and then, so that a killed run has noted them too.
        with suppress(ArenaError):
            return sum(bot.workers for bot in await self._context.client.bots(self.name))
        return None

    def _restart_delay(self, ending: ArenaError, connected: bool) -> float:
        if isinstance(ending, Crashed) or not self._starting:
            self.log.note(f"A process of {self.name} ended: {ending}")
        # Only an outside kill is retried at the start; anything else would happen again.
        if self._starting and not (isinstance(ending, Crashed) and ending.status == KILLED):
            raise ending
        if connected and isinstance(ending, Crashed):
            self.crashes += 1
            said = f"{self._label} crashed: {ending}{self.log.quote()}"
            self._context.show_fault(f"{self._label} crash", said)
        if connected and self.may_crash:
            return RESTART_SECONDS
        self._endings.append(time.monotonic())
        if len(self._endings) == MAX_RESTARTS and self._endings[-1] - self._endings[0] < 60:
            raise Crashed(f"it exited {MAX_RESTARTS} times in a minute")
        return RESTART_SECONDS

    async def _dismiss_if_given_up(self) -> None:
        """Let matches stop waiting for a bot that will not be back."""
        await asyncio.wait([self._supervisor.given_up])
        await self._dismiss()

    async def _dismiss(self) -> None:
        with suppress(ArenaError):
            await self._context.client.dismiss(self._invitation)
