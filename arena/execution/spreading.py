"""Having a command's games refereed by more than its own process."""

import asyncio
import math
import time
from collections.abc import AsyncIterator, Awaitable
from contextlib import AsyncExitStack, aclosing, asynccontextmanager
from typing import NamedTuple

import psutil

from arena.execution import dask_task
from arena.execution.chunk_setup import SetupWriter
from arena.execution.cluster import cluster_helpers
from arena.execution.dispatch import Dispatcher
from arena.execution.local_helpers import LocalHelpers
from arena.processes.launcher import MAX_DEFAULT_WORKERS, Launcher, StartedBot, cores
from arena.sources.spec import BotSpec
from arena.sources.version import SourceChanged, check_version
from protocol.client import Client, Delegate
from protocol.errors import ArenaError
from protocol.records import MatchSpec

LOOK_SECONDS = 2.0
"""More referees take about this long to start, so a shorter run is left as it is."""
REFEREE_LOAD = 0.2
"""The share of a core beyond which bots often have to wait for their referee."""
SPARE_CORES = 0.5
"""With less idle, more referees lose: they cost work, and a tuner still waits between batches."""
SPARE_CORES_ONE_TABLE = 0.15
"""A bot with one game at a time waits at every turn, and gains from a referee on its own core."""


class Usage(NamedTuple):
    """Seconds so far: on the clock, of this process, and that the cores were idle."""

    wall: float
    own: float
    idle: float

    @classmethod
    def now(cls) -> "Usage":
        each = psutil.cpu_times(percpu=True)
        allowed = getattr(psutil.Process(), "cpu_affinity", lambda: range(len(each)))()
        idle = sum(each[core].idle for core in allowed if core < len(each))
        return cls(time.monotonic(), time.process_time(), idle)


def referees_wanted(before: Usage, after: Usage, workers: int, total: int, one_table: bool) -> int:
    """Return the referees for a total of workers, from a time in which so many of them played."""
    seconds = after.wall - before.wall
    if after.idle - before.idle < (SPARE_CORES_ONE_TABLE if one_table else SPARE_CORES) * seconds:
        return 1
    load = (after.own - before.own) / seconds * total / workers
    # A referee that fills its core hides how much more there is to do.
    return total if load >= 1 - REFEREE_LOAD else min(total, math.ceil(load / REFEREE_LOAD))


class Pace:
    """Tells whether a command's only match is about to end, so that more referees come too late."""

    def __init__(self) -> None:
        self.matches = self._scored = self._left = 0

    def count(self, scored: int, left: int) -> None:
        self._scored, self._left = self._scored + scored, left

    def ends_by_next_look(self) -> bool:
        scored, self._scored = self._scored, 0
        return self.matches == 1 and self._left < scored


async def _after(seconds: float, delegate: Awaitable[Delegate]) -> Delegate:
    await asyncio.sleep(seconds)
    return await asyncio.shield(delegate)


class Spreading:
    """Each method's block has a client's matches played elsewhere, by a launcher's bots."""

    def __init__(
        self, client: Client, launcher: Launcher, workers: int | None, *, served: bool
    ) -> None:
        self._client, self._launcher, self._served = client, launcher, served
        self._asked, self._total = workers, workers or cores()
        self._usual = workers or min(cores(), MAX_DEFAULT_WORKERS)
        self._setup = SetupWriter(launcher, local=True)

    @asynccontextmanager
    async def on_cluster(self, address: str, referee: BotSpec | None) -> AsyncIterator[None]:
        setup = SetupWriter(self._launcher, self._asked, referee)
        async with cluster_helpers(address, dask_task.play_chunk, dask_task.release) as workers:
            self._client.delegate = Dispatcher(workers, setup.write, served=self._served).play
            self._launcher.cluster = workers
            yield

    @asynccontextmanager
    async def over_referees(self, count: int) -> AsyncIterator[None]:
        async with self._referees(count) as self._client.delegate:
            yield

    @asynccontextmanager
    async def when_it_pays(self) -> AsyncIterator[None]:
        """Start more referees if cores stay idle while this one is busy. They take over."""
        choice: asyncio.Task[Delegate] | None = None
        waiting: set[asyncio.Task[Delegate]] = set()
        pace = Pace()

        async def choose() -> Delegate:
            count, usage = 1, Usage.now()
            while count < 2 or not self._bots_are_unchanged():
                await asyncio.sleep(LOOK_SECONDS)
                before, usage = usage, Usage.now()
                one_table = any(player.info.tables == 1 for player in self._launcher.bots)
                count = referees_wanted(before, usage, self._usual, self._total, one_table)
                if pace.ends_by_next_look():
                    count = 1
            return await stack.enter_async_context(self._referees(count))

        def take_over(match: MatchSpec) -> Delegate | Awaitable[Delegate] | None:
            nonlocal choice
            pace.matches += 1
            if not self._can_move(match):
                return None
            choice = choice or asyncio.create_task(choose())
            if (wait := self._seconds_too_new(match)) > 0:
                waiting.add(task := asyncio.create_task(_after(wait, choice)))
                task.add_done_callback(waiting.discard)
                return task
            return choice.result() if choice.done() else choice

        async with AsyncExitStack() as stack:
            self._client.take_over, self._client.on_scores = take_over, pace.count
            try:
                yield
            finally:
                for task in filter(None, [choice, *waiting]):
                    task.cancel()

    @asynccontextmanager
    async def _referees(self, count: int) -> AsyncIterator[Delegate]:
        async with aclosing(LocalHelpers(self._launcher.context, count, self._total)) as workers:
            yield Dispatcher(workers, self._setup.write, served=self._served).play

    def _can_move(self, match: MatchSpec) -> bool:
        """Return whether more processes would change nothing of a match but its speed."""
        if match.clock or self._total < 2:
            return False
        try:
            for player in map(self._launcher.bot_of, match.bots):
                if player.info.learns or self._is_limited(player):
                    return False
            self._setup.write(match)
        except ArenaError:
            return False
        return True

    def _seconds_too_new(self, match: MatchSpec) -> float:
        """Return how long a match must still last to be worth starting its bots in every referee.

        A tournament starts most bots anew for each match, and many of its matches are short.
        """
        own = [each for each in map(self._launcher.bot_of, match.bots) if not each.is_shared]
        newest = max((each.started for each in own), default=-math.inf)
        return newest + LOOK_SECONDS - time.monotonic()

    def _is_limited(self, player: StartedBot) -> bool:
        """Return whether a bot has asked for few processes, for a reason other than its speed."""
        if not player.launched or (traits := player.launched[0].traits).instant:
            return False
        # One that follows events may learn without saying so, and must then see every game.
        most = 1 if player.info.events and not traits.stateless else traits.max_workers
        return most is not None and player.info.workers <= most < self._total

    def _bots_are_unchanged(self) -> bool:
        """A bot whose file was edited plays on in its processes, but can start no more."""
        try:
            for player in self._launcher.bots:
                check_version(player.spec)
        except SourceChanged:
            return False
        return True
