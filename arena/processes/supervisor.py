"""Keeping a bot's workers running: each is started again when it ends or hangs."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field

from arena.processes.status import Connected, OnStatus, Status
from arena.sources.version import SourceChanged
from protocol.errors import ArenaError

POLL_SECONDS = 1.0
HUNG_SECONDS = 3.0
"""A worker that is this long without a connection, having had one, is taken to hang."""

RunWorker = Callable[[OnStatus], Awaitable[None]]
"""Runs one worker, and when that ends raises ArenaError with the reason."""
CountConnections = Callable[[], Awaitable[int | None]]
"""Asks the arena how many connections the bot has. None means that it cannot be told."""
RestartDelay = Callable[[ArenaError, bool], float]
"""Takes why a worker ended and whether it had connected. Returns the seconds to wait before it is
started again, or raises ArenaError to give the bot up."""


@dataclass(eq=False)
class Attempt:
    """One run of one worker."""

    deadline: asyncio.Timeout = field(default_factory=lambda: asyncio.timeout(None))
    began: float = field(default_factory=time.monotonic)
    connected: bool = False


class Supervisor:
    """The workers that play under one name.

    The arena drops the connection of a bot that hangs, so that is how a hang is seen from here.
    """

    def __init__(
        self,
        run: RunWorker,
        count: CountConnections,
        restart_delay: RestartDelay,
        on_status: OnStatus,
    ) -> None:
        self.size = 0
        self.given_up: asyncio.Future[ArenaError] = asyncio.get_running_loop().create_future()
        self.patience = math.inf
        """Seconds that a worker has to connect."""
        self._run, self._count = run, count
        self._restart_delay, self._on_status = restart_delay, on_status
        self._attempts: set[Attempt] = set()
        self._tasks = [asyncio.create_task(self._watch_for_hangs())]

    def grow(self, size: int) -> None:
        """Start workers until there are so many."""
        self._tasks += [asyncio.create_task(self._keep_running()) for _ in range(self.size, size)]
        self.size = max(self.size, size)

    def mark_connected(self, began_before: float = math.inf) -> None:
        """Note that the arena has a connection for every worker. Not all can say so themselves."""
        for attempt in self._attempts:
            attempt.connected |= attempt.began < began_before

    async def stop(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    async def _keep_running(self) -> None:
        try:
            while True:
                ending = await self._try(attempt := Attempt())
                await asyncio.sleep(self._restart_delay(ending, attempt.connected))
        except Exception as error:
            if self.given_up.done():
                return
            if isinstance(error, ArenaError):
                self.given_up.set_result(error)
            else:
                self.given_up.set_exception(error)

    async def _try(self, attempt: Attempt) -> ArenaError:
        """Run a worker once, and return why it ended."""

        def on_status(status: Status) -> None:
            attempt.connected |= isinstance(status, Connected)
            self._on_status(status)

        self._attempts.add(attempt)
        try:
            async with attempt.deadline:
                await self._run(on_status)
        except SourceChanged:  # Another start would mix two versions.
            raise
        except ArenaError as error:
            return error
        except TimeoutError:
            pass
        finally:
            self._attempts.discard(attempt)
        return ArenaError("it hung.")

    async def _watch_for_hangs(self) -> None:
        complete = time.monotonic()
        while True:
            previous = time.monotonic()
            await asyncio.sleep(POLL_SECONDS)
            # A slow answer may be older than a worker that has connected since.
            before = {each for each in self._attempts if each.connected}
            count, now = await self._count(), time.monotonic()
            if count is not None and count >= self.size:
                self.mark_connected(previous)  # A newer worker's count may be its predecessor's.
            if count is None or count >= len(before & self._attempts):
                complete = now
            # The arena does not say which of them it dropped, so all are restarted.
            dropped = now - complete > HUNG_SECONDS
            for attempt in list(self._attempts):
                if dropped if attempt.connected else now - attempt.began > self.patience:
                    self._attempts.discard(attempt)
                    attempt.deadline.reschedule(0)
