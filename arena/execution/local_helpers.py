"""Helpers on this machine. Each is a process with its own arena and bots."""

import asyncio
import logging
import os
import sys
from contextlib import suppress

from websockets.asyncio.client import connect
from websockets.exceptions import WebSocketException

from arena.execution.chunks import Helpers
from arena.processes.logs import Log
from arena.processes.worker_group import LaunchContext
from arena.tasks import first_to_end
from protocol.errors import ArenaError
from protocol.records import MatchSpec
from protocol.transport import client_settings

ATTEMPTS = 3
"""A chunk is given up when so many helpers have died with it."""
EXIT_SECONDS = 1.5


class LocalHelpers(Helpers):
    """So many helpers share each bot's workers. They start when they are first needed."""

    flag = "--referees"

    def __init__(self, context: LaunchContext, count: int, workers: int) -> None:
        super().__init__()
        self._log = Log(context.logs, "referees")
        shares = (max(1, (workers + n) // count) for n in range(count))
        self._helpers = [HelperProcess(context, self._log, share) for share in shares]
        self._one_each = workers <= count

    def expect(self, match: MatchSpec) -> None:
        """Give each helper a core, if there is one for every core.

        Not under a clock: a helper that waits for its core cannot time its bots.
        """
        cores = sorted(os.sched_getaffinity(0)) if sys.platform == "linux" else []
        if self._one_each and len(cores) == len(self._helpers) and not match.clocks():
            for helper, core in zip(self._helpers, cores):
                helper.core = core

    async def count(self) -> int:
        return len(self._helpers)

    async def run(self, chunk: bytes) -> bytes:
        for _ in range(ATTEMPTS):
            with suppress(OSError, WebSocketException):
                return await min(self._helpers, key=lambda each: each.load).play(chunk)
        raise ArenaError(f"a helper process died {ATTEMPTS} times.{self._log.quote()}")

    async def aclose(self) -> None:
        await asyncio.gather(*(helper.close() for helper in self._helpers))


class HelperProcess:
    """The command's end of one helper. If it dies, the next chunk starts another."""

    _address: asyncio.Future[str]

    def __init__(self, context: LaunchContext, log: Log, workers: int) -> None:
        self._context, self._log, self._workers = context, log, workers
        self.core: int | None = None
        self.load = 0
        self._life: asyncio.Task[None] | None = None
        self._closing = asyncio.Event()

    async def play(self, chunk: bytes) -> bytes:
        if self._life is None or self._life.done():
            self._address, self._life = asyncio.Future(), asyncio.create_task(self._live())
        self.load, life = self.load + 1, self._life
        try:
            address = await asyncio.shield(self._address)
            if not address:
                raise ConnectionError
            settings = client_settings(address)
            settings.update(max_size=None, open_timeout=None)
            async with connect(address, **settings) as helper:
                await helper.send(chunk)
                while isinstance(answer := await helper.recv(), str):
                    logging.getLogger("arena").warning("%s", answer)
                return answer
        except (OSError, WebSocketException):
            await asyncio.wait([life], timeout=EXIT_SECONDS)
            raise
        finally:
            self.load -= 1

    async def close(self) -> None:
        """Let it end its bots, and kill it if that takes long."""
        self._closing.set()
        if self._life:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._life, EXIT_SECONDS)

    async def _live(self) -> None:
        context, module = self._context, "arena.execution.helper_process"
        words = [sys.executable, "-P", "-m", module, str(self._workers), str(context.logs)]
        words += [] if self.core is None else [str(self.core)]
        async with context.processes.running(words, self._receive, folder=context.folder) as child:
            await first_to_end(child.exited.wait(), self._closing.wait())
            child.close_input()
            await child.wait()

    def _receive(self, data: bytes, fd: int) -> None:
        if fd == 1 and not self._address.done():
            self._address.set_result(data.decode().strip())
        elif data:
            self._log.write(data, 2)
