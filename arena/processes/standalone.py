"""Keeping a bot connected to someone else's arena, as ``arena bot`` does."""

import asyncio
import logging
import time
from contextlib import suppress
from dataclasses import replace
from typing import NoReturn, cast

import msgspec
from websockets.exceptions import ConnectionClosed

from arena.processes.building import build_bot
from arena.processes.logs import new_log_folder
from arena.processes.process import Output, Processes
from arena.processes.python_bot import Job
from arena.processes.status import Building, Connected, Notice, Status
from arena.processes.supervisor import Supervisor
from arena.processes.worker import Worker
from arena.sources.private_copy import PrivateCopy
from arena.sources.spec import AnySpec, BotSpec
from protocol import messages as m
from protocol.client import greeted
from protocol.errors import ArenaError, printable
from protocol.records import GameSpec

log = logging.getLogger("arena")

RETRY_SECONDS = 30.0
"""How long a bot that has played tries to connect again, as after a restart of the arena."""
PAUSE_SECONDS = 2.0
COPY_SECONDS = 0.1
MAX_COPIES = 64
"""At once, however many the arena asks for."""


async def keep_connected(
    spec: BotSpec,
    url: str,
    *,
    name: str,
    token: str,
    game: GameSpec | None = None,
    workers: int = 1,
    output: Output,
) -> NoReturn:
    """Run a bot's workers until cancelled, or until one cannot connect.

    A match that isolates the bot gets new ones for each of its legs.
    """
    processes, counter = Processes(), ConnectionCounter(url, token)
    spec = await build_bot(spec, processes)
    job = Job(cast(AnySpec, spec), name, game, stated_version=spec.original or spec.version.digest)
    worker = Worker(job, url, token, processes, None, output)
    retries = Retries(name, counter)
    supervisor = Supervisor(worker.run, counter.count, retries.delay, _report)
    copies: dict[str, asyncio.Task[None]] = {}

    async def keep_copy(token: str) -> None:
        """Play one leg of one match, in processes and files that no other sees."""

        async def count() -> int | None:
            return counter.copies.get(token)

        copy = PrivateCopy.of(spec, spec.path())
        run = replace(worker, token=token, copy=copy).run
        own = Supervisor(run, count, _restart_copy, lambda status: None)
        try:
            own.grow(workers)
            while token in counter.copies and not own.given_up.done():
                await asyncio.wait([own.given_up], timeout=COPY_SECONDS)
        finally:
            await own.stop()
            if kept := copy.remove(new_log_folder(), "bot"):
                log.warning("The files that it saved in a match are in %s", kept)
        if own.given_up.done():
            raise own.given_up.result()

    counting = asyncio.create_task(counter.follow())
    try:
        supervisor.grow(workers)
        while not supervisor.given_up.done():
            for each in [each for each, task in copies.items() if task.done()]:
                copies.pop(each).result()
            for each in list(counter.copies.keys() - copies.keys())[: MAX_COPIES - len(copies)]:
                copies[each] = asyncio.create_task(keep_copy(each))
            await asyncio.wait([supervisor.given_up], timeout=COPY_SECONDS)
        raise supervisor.given_up.result()
    finally:
        for task in (counting, *copies.values()):
            task.cancel()
        await asyncio.gather(supervisor.stop(), *copies.values(), return_exceptions=True)
        processes.close()


def _restart_copy(ending: ArenaError, connected: bool) -> float:
    return 0.0 if connected else PAUSE_SECONDS


def _report(status: Status) -> None:
    if isinstance(status, Connected):
        log.warning("Connected as remote:%s. Ctrl-C stops it.", printable(status.name))
    elif isinstance(status, Building):
        log.warning("%s", printable(status.notice))
    elif isinstance(status, Notice):
        log.warning("The bot %s", printable(status.text, 500))


class ConnectionCounter:
    """How many bots the arena has connected with our token, which is all that the token may ask."""

    def __init__(self, url: str, token: str) -> None:
        self.arrivals = 0
        """How often the count has risen."""
        self.copies: dict[str, int] = {}
        """The tokens under which copies of the bot are wanted, and their connections."""
        self._url = url
        self._hello = m.Hello(m.VERSION, "spectator", token, own_bots=True, starts_copies=True)
        self._count: int | None = None

    async def count(self) -> int | None:
        return self._count

    async def follow(self) -> None:
        while True:
            with suppress(ArenaError, ConnectionClosed, msgspec.DecodeError):
                async with greeted(self._url, self._hello) as (socket, _):
                    async for frame in socket:
                        told = msgspec.json.decode(frame, type=m.Bots)
                        self._update(sum(bot.workers for bot in told.bots))
                        self.copies = told.copies
                        for forfeit in told.forfeits:
                            log.warning("%s", printable(forfeit, 500))
            self._count, self.copies = None, {}
            await asyncio.sleep(PAUSE_SECONDS)

    def _update(self, count: int) -> None:
        self.arrivals += self._count is not None and count > self._count
        self._count = count


class Retries:
    """When to start a worker again. One that has never connected is not worth it."""

    def __init__(self, name: str, counter: ConnectionCounter) -> None:
        self._name, self._counter = name, counter
        self._arrivals = 0
        self._give_up_at = 0.0

    def delay(self, ending: ArenaError, connected: bool) -> float:
        now, counter = time.monotonic(), self._counter
        # An exec: program does not tell us that it connected, and may not have lasted a poll.
        arrived = counter.arrivals > self._arrivals
        self._arrivals = counter.arrivals
        if connected or arrived:
            self._give_up_at = now + RETRY_SECONDS
            log.warning("%s lost its connection: %s Starting it again...", self._name, ending)
            return 0.0
        if now > self._give_up_at:
            raise ArenaError(f"{self._name} is not connected: {ending}")
        return PAUSE_SECONDS
