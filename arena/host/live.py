"""A match while it runs: committing its ledger's sets to the store as they come."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress

import msgspec

from arena.host.core.ledger import MatchLedger
from arena.host.core.runner import MatchRunner
from arena.host.registry import RunRegistry
from protocol.counted import CountedSets
from protocol.errors import ArenaError
from protocol.packed_sets import records_of
from protocol.records import Json, MatchSummary, SetRecord, SetScore
from protocol.summaries import summary_of

COMMIT_SECONDS = 0.2
Publish = Callable[[list[SetScore], list[SetRecord | CountedSets]], Awaitable[None]]


class LiveMatch:
    """Its ``run`` shows only what has been committed."""

    def __init__(self, ledger: MatchLedger, registry: RunRegistry) -> None:
        self.ledger, self.run = ledger, ledger.run
        self.runner: MatchRunner | None = None
        """None if the games are played elsewhere."""
        self._latest: list[SetRecord | CountedSets] = []
        self._registry = registry
        self._due = asyncio.Event()
        ledger.on_backlog = self._due.set
        ledger.on_end.append(self._due.set)
        earlier = summary_of(self.run, MatchSummary)
        self._began = time.monotonic() - (earlier.seconds if earlier else 0.0)
        self.run.summary = self.run.summary or self._summary()

    @property
    def latest(self) -> SetRecord | None:
        """The set that was committed last."""
        return records_of(self._latest)[-1] if self._latest else None

    async def restore(self) -> None:
        """Count the sets that were stored before the match was interrupted."""
        registry, first = self._registry, 0
        while page := await registry.call(registry.store.sets, self.run.id, first):
            self.ledger.restore(page)
            first = page[-1].number + 1
        self.run.summary = self._summary()

    async def record(self, publish: Publish) -> None:
        """Commit and publish the sets as they come, until the match ends."""
        ledger = self.ledger
        while ledger.running:
            with suppress(TimeoutError):
                async with asyncio.timeout(COMMIT_SECONDS):
                    await self._due.wait()
            self._due.clear()
            if ledger.has_news and ledger.running:
                await publish(*await self._commit())
        if self.run.status == "running":
            await publish(*await self._commit())

    async def _commit(self) -> tuple[list[SetScore], list[SetRecord | CountedSets]]:
        ledger, registry = self.ledger, self._registry
        (scores, sets), counted = ledger.take_news(), ledger.next_number
        run = msgspec.structs.replace(self.run, status=ledger.outcome, summary=self._summary())
        try:
            if run.id:
                await registry.call(registry.store.save, run, sets)
        except ArenaError as error:
            ledger.fail(str(error))
            self.run.status, self.run.error, self.run.culprit = "failed", str(error), None
            return [], []
        self.run.status, self.run.summary, ledger.stored = run.status, run.summary, counted
        self._latest = sets[-1:] or self._latest
        return scores, sets

    def _summary(self) -> Json:
        return dict(msgspec.to_builtins(self.ledger.summary(time.monotonic() - self._began)))
