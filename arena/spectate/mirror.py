"""A spectator's copy of an arena, which the interface draws and the MQTT publisher passes on."""

import asyncio
import math
from abc import ABC, abstractmethod
from collections.abc import AsyncGenerator, AsyncIterator, Iterator, Sequence
from contextlib import aclosing, asynccontextmanager, suppress
from itertools import chain, repeat
from typing import TypeVar

from msgspec import Struct

from arena.tasks import running
from protocol.client import Client, connect
from protocol.errors import ArenaError
from protocol.messages import Feed
from protocol.records import BotInfo, Json, MatchSample, MatchSummary, Run, SetRecord
from protocol.summaries import summary_of
from protocol.transport import Disconnected

T = TypeVar("T")
MAX_RUNS, LISTED_RUNS = 2000, 100
MAX_SETS = 2**53
CURVE_GROWTH = 1.02
"""A curve gets a point whenever the match has grown by this factor, so it stays short."""
POLL_SECONDS = 1.5


class Point(Struct):
    """Each bot's running mean after so many sets, luck-adjusted if the match is."""

    sets: int
    means: list[float]
    stderrs: list[float]


def match_summary(run: Run) -> MatchSummary | None:
    """Return a run's summary, if it is that of a match with bots and a possible length."""
    summary = summary_of(run, MatchSummary)
    return summary if summary and summary.bots and summary.sets <= MAX_SETS else None


def point_of(summary: MatchSummary) -> Point:
    """Return where a match's curve stands now."""
    point = Point(summary.sets, [], [])
    for bot in summary.bots:
        point.means.append(bot.mean if bot.adjusted_mean is None else bot.adjusted_mean)
        stderr = bot.stderr if bot.adjusted_mean is None else bot.adjusted_stderr
        point.stderrs.append(stderr or 0.0)
    return point


def is_due(curve: list[Point], sets: int) -> bool:
    """Return whether a curve should get a point at this many sets. An error needs two."""
    return sets > (curve[-1].sets * CURVE_GROWTH if curve else 1)


def thinned(steps: list[T], most: int) -> list[T]:
    """Return at most so many evenly spaced steps of a history, ending with the newest."""
    stride = max(math.ceil(len(steps) / most), 1)
    return steps[::-stride][::-1]


def pauses() -> Iterator[float]:
    """Return how long to wait before each new attempt to connect."""
    return chain((0.25, 0.5, 1.0, 2.0), repeat(3.0))


class Mirror(ABC):
    """What is known of an arena. A run or sample that changes is replaced, never altered."""

    keeps_sets = True
    """Whether all of a match's sets can be had, and not just samples."""
    notes: Sequence[str] = ()
    """Which games were left out of the copy, and why."""

    def __init__(self, address: str) -> None:
        self.address = address
        self.runs: dict[int, Run] = {}
        self.bots: list[BotInfo] = []
        self.samples: dict[int, MatchSample] = {}
        self.curves: dict[int, list[Point]] = {}
        """For each match, the points that were seen while it ran."""
        self.starting: set[int] = set()
        """The runs that this spectator has had resumed, and that are not going yet."""
        self.trouble: str | None = None
        """Why the copy may be out of date."""
        self.reached = False
        """Whether there has ever been a connection."""

    @asynccontextmanager
    async def following(self) -> AsyncIterator[asyncio.Task[None]]:
        """Connect or raise, then follow while the block runs. Yield the task that does so."""
        async with running(self.follow()) as (task,):
            while not self.reached and not task.done():
                await asyncio.wait([task], timeout=0.02)
            if task.done():
                task.result()
            yield task

    @abstractmethod
    async def follow(self) -> None:
        """Keep the copy up to date for ever, unless the first attempt fails or we are refused."""

    @abstractmethod
    def sets(self, run: int, first: int, limit: int) -> AsyncGenerator[SetRecord, None]:
        """Yield the sets of a match that can be had, in order from a number on."""

    def results(self, run: int, first: int, limit: int) -> AsyncGenerator[SetRecord, None]:
        """Like ``sets``, for a caller that needs only seats and payoffs."""
        return self.sets(run, first, limit)

    async def set_before(self, run: int, number: int) -> SetRecord | None:
        """Return the nearest set that can be had below a number."""
        earlier = [each async for each in self.sets(run, max(0, number - 1), 1)]
        return earlier[0] if earlier and earlier[0].number < number else None

    async def steps(self, run: int, known: list[Json]) -> list[Json]:
        """Return a run's history, given what this returned last time."""
        return known

    async def load(self, run: int) -> None:  # noqa: B027
        """Bring one run and its parts into the copy, however old they are."""

    def _keep(self, run: Run) -> None:
        if self.runs.get(run.id) != run:
            self.runs[run.id] = run
        if len(self.runs) > MAX_RUNS:
            ended = [each for each in self.runs.values() if each.status != "running"]
            # A league's many matches must not push whole runs out.
            self._forget(min(ended, key=lambda each: each.parent is None, default=run).id)

    def _forget(self, run: int) -> None:
        for table in (self.runs, self.samples, self.curves):
            table.pop(run, None)


class ArenaMirror(Mirror):
    """The copy that a websocket feeds. With ``stored`` it also lists the store's earlier runs."""

    def __init__(self, url: str, *, token: str | None = None, stored: bool = False) -> None:
        super().__init__(url)
        self._url, self._token, self._stored = url, token, stored
        self._client: Client | None = None
        self._fed: set[int] = set()
        """The runs in the latest feed, which is fresher than the store."""

    async def follow(self) -> None:
        waits = pauses()
        while True:
            try:
                async with connect(self._url, "spectator", token=self._token) as self._client:
                    waits = pauses()
                    await self._listen()
            except Disconnected:
                if not self.reached:
                    raise
                self.trouble = f"lost the arena at {self._url}; trying again."
            finally:
                self._client = None
            await asyncio.sleep(next(waits))

    async def catch_up(self) -> None:
        """Take in the present state now, without waiting for the next feed."""
        async with aclosing(self._connected().watch()) as feeds:  # type: ignore[type-var]
            self._take(await anext(feeds))
        await self._ask_store()

    async def sets(self, run: int, first: int, limit: int) -> AsyncGenerator[SetRecord, None]:
        async for record in self._connected().sets(run, first=first, limit=limit):
            yield record

    async def steps(self, run: int, known: list[Json]) -> list[Json]:
        new = await self._connected().steps(run, first=len(known))
        return known + new if new else known

    async def load(self, run: int) -> None:
        client = self._connected()
        parts = await client.runs(parent=run, limit=MAX_RUNS // 2)
        self._take_stored([*parts, (await client.run(run)).run])

    def _connected(self) -> Client:
        if self._client is None:
            raise Disconnected(f"the arena at {self._url} cannot be reached just now.")
        return self._client

    async def _listen(self) -> None:
        feeds = self._connected().watch()
        self._take(await anext(feeds))
        await self._ask_store()
        self.trouble, self.reached = None, True
        async with running(self._poll()):
            async for feed in feeds:
                self._take(feed)

    async def _poll(self) -> None:
        while True:
            await asyncio.sleep(POLL_SECONDS)
            await self._ask_store()

    async def _ask_store(self) -> None:
        """Learn of what the feed leaves out: other processes' runs, and ends that we missed."""
        with suppress(ArenaError):
            listed = await self._connected().runs(limit=LISTED_RUNS) if self._stored else []
            self._take_stored(listed)
            known = self._fed | {run.id for run in listed}
            oldest = listed[-1].id if len(listed) == LISTED_RUNS else 0
            for run in list(self.runs.values()):
                due = self._stored and run.parent is None and run.id > oldest
                if (due or run.status == "running") and run.id not in known:
                    await self._ask_after(run.id)

    async def _ask_after(self, run: int) -> None:
        try:
            self._take_stored([(await self._connected().run(run)).run])
        except Disconnected:
            raise
        except ArenaError:  # It was deleted, or the arena came back with another store.
            self._forget(run)

    def _take(self, feed: Feed) -> None:
        self._fed = {run.id for run in feed.runs}
        self.bots = feed.bots
        for run in feed.runs:
            self._keep(run)
        for sample in feed.glimpses:
            self.samples[sample.run] = sample

    def _take_stored(self, runs: list[Run]) -> None:
        for run in runs:
            fed = self.runs.get(run.id) if run.id in self._fed else None
            if fed is None or (fed.status != "running" and run.status != "running"):
                self._keep(run)

    def _keep(self, run: Run) -> None:
        if (known := self.runs.get(run.id)) and known.created != run.created:
            self._forget(run.id)
        if run.status == "running" and (summary := match_summary(run)):
            curve = self.curves.get(run.id, [])
            if is_due(curve, summary.sets):
                self.curves[run.id] = [*curve, point_of(summary)]
        super()._keep(run)
