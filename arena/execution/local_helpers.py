"""Processes on this machine, as a place to play chunks. Each has its own arena and bots."""

import asyncio
import itertools
import logging
import os
import sys
from contextlib import suppress

from arena.execution.chunks import Helpers
from arena.execution.helper_process import HEADER, NOTICE, framed
from arena.processes.logs import Log
from arena.processes.process import Process
from arena.processes.worker_group import LaunchContext
from protocol.errors import ArenaError
from protocol.records import MatchSpec

ATTEMPTS = 3
"""A chunk is given up when so many referees have died with it."""
EXIT_SECONDS = 1.0


class HelperDied(ArenaError):
    """A referee's process ended before it had answered."""


class LocalHelpers(Helpers):
    """So many referees share each bot's workers. They start when they are first needed."""

    flag = "--referees"
    place = ""

    def __init__(self, context: LaunchContext, referees: int, workers: int) -> None:
        super().__init__()
        self._log = Log(context.logs, "referees")
        shares = (max(1, (workers + n) // referees) for n in range(referees))
        self._referees = [HelperProcess(context, self._log, share) for share in shares]
        self._one_each = workers <= referees

    def expect(self, match: MatchSpec) -> None:
        """Give each referee a core, if there is one for every core.

        Not under a clock: a referee that waits for its core cannot time its bots.
        """
        cores = sorted(os.sched_getaffinity(0)) if sys.platform == "linux" else []
        if self._one_each and len(cores) == len(self._referees) and not match.clock:
            for referee, core in zip(self._referees, cores):
                referee.core = core

    async def count(self) -> int:
        return len(self._referees)

    async def run(self, chunk: bytes) -> bytes:
        for _ in range(ATTEMPTS):
            with suppress(HelperDied):
                return await min(self._referees, key=HelperProcess.load).play(chunk)
        raise ArenaError(f"a referee process died {ATTEMPTS} times.{self._log.quote()}")

    async def aclose(self) -> None:
        await asyncio.gather(*(referee.close() for referee in self._referees))


class HelperProcess:
    """The command's end of one referee. If it dies, the next chunk starts another."""

    def __init__(self, context: LaunchContext, log: Log, workers: int) -> None:
        self._context, self._log, self._workers = context, log, workers
        self.core: int | None = None
        self._numbers = itertools.count()
        self._answers: dict[int, asyncio.Future[bytes]] = {}
        self._unsent: asyncio.Queue[bytes | None] = asyncio.Queue()
        self._unread = bytearray()
        self._life: asyncio.Task[None] | None = None

    def load(self) -> int:
        return len(self._answers)

    def play(self, chunk: bytes) -> asyncio.Future[bytes]:
        self._life = self._life or asyncio.create_task(self._live())
        self._answers[number := next(self._numbers)] = answer = asyncio.Future[bytes]()
        self._unsent.put_nowait(framed(number, chunk))
        return answer

    async def close(self) -> None:
        """Let it end its bots and remove its files, and kill it if that takes long."""
        if self._life:
            self._unsent.put_nowait(None)
            with suppress(TimeoutError):
                await asyncio.wait_for(self._life, EXIT_SECONDS)

    async def _live(self) -> None:
        context, module = self._context, "arena.execution.helper_process"
        words = [sys.executable, "-P", "-m", module, str(self._workers), str(context.logs)]
        words += [] if self.core is None else [str(self.core)]
        running = context.processes.running(
            words, self._receive, folder=context.folder, trusted=True
        )
        try:
            async with running as process:
                sending = asyncio.create_task(self._send(process))
                try:
                    await process.wait()
                finally:
                    sending.cancel()
        except ArenaError as error:
            self._log.write(f"{error}\n".encode(), 2)
        lost, self._answers, self._life = self._answers, {}, None
        self._unsent, self._unread = asyncio.Queue(), bytearray()
        for answer in lost.values():
            if not answer.done():
                answer.set_exception(HelperDied())

    async def _send(self, process: Process) -> None:
        while frame := await self._unsent.get():
            process.write(frame)
        process.close_input()

    def _receive(self, data: bytes, fd: int) -> None:
        if fd == 2:
            if data:
                self._log.write(data, fd)
            return
        unread = self._unread
        unread += data
        while len(unread) >= HEADER.size:
            number, length = HEADER.unpack_from(unread)
            if len(unread) < (end := HEADER.size + length):
                return
            if number == NOTICE:
                logging.getLogger("arena").warning("%s", unread[HEADER.size : end].decode())
            elif not (answer := self._answers.pop(number)).done():
                answer.set_result(bytes(unread[HEADER.size : end]))
            del unread[:end]
