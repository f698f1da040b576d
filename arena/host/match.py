"""A running match's ledger: it puts finished sets in order, counts them and commits them."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress

import msgspec

from arena.games.base import Game
from arena.host.conduct import Conduct
from arena.host.dealer import Dealer
from arena.host.limits import Limits
from arena.host.registry import Registry
from arena.pairing import legs, planned_sets
from arena.stats.tally import Tally
from protocol.errors import ArenaError
from protocol.records import MatchSpec, MatchSummary, Run, SetRecord, SetScore, Status

COMMIT_SECONDS = 0.2
Publish = Callable[[list[SetScore], list[SetRecord]], Awaitable[None]]


class Match:
    """Sets count in the order of their numbers, so results do not depend on timing."""

    def __init__(self, run: Run, spec: MatchSpec, game: Game, limits: Limits) -> None:
        self.run, self.spec, self.game, self.limits = run, spec, game, limits
        self.tally = Tally(game, spec)
        self.dealer: Dealer | None = None
        self.latest: SetRecord | None = None
        self.next_number = 0
        """The first set that has not been counted."""
        self.stored = 0
        """The first set that has not been committed."""
        self._conduct = Conduct(game, len(spec.bots))
        self._planned = planned_sets(spec)
        self._legs = len(legs(game, spec.pairing, len(spec.bots)))
        self._early: dict[int, SetRecord] = {}
        """Finished sets that wait for an earlier one."""
        self._restored: set[int] = set()
        self._unsaved: list[SetRecord] = []
        self._scores: list[SetScore] = []
        self._outcome: Status = "running"
        self._due = asyncio.Event()
        self._began = time.monotonic() - run.summary.get("seconds", 0.0)
        run.summary = run.summary or self._summary()

    @property
    def running(self) -> bool:
        return self._outcome == "running"

    def has(self, number: int) -> bool:
        return number < self.next_number or number in self._early

    def add(self, record: SetRecord) -> None:
        """Take a finished set."""
        if not self.running or self.has(record.number):
            return
        self._early[record.number] = record
        while self.running and self.next_number in self._early:
            self._count(record := self._early.pop(self.next_number))
            self.next_number += 1
            over = self.next_number == self._planned or self.tally.decided
            fault = self._conduct.judge(record)
            # A match that is not kept may be a tiny part of something larger.
            if fault := fault or (self._conduct.conclude() if over and self.run.id else None):
                self.blame(*fault)
            elif over:
                self._end("finished")
        if len(self._scores) * 2 > self.limits.sets_ahead:
            self._due.set()

    def submit(self, record: SetRecord) -> None:
        """Take a set that was played elsewhere, if it has the shape of this match's."""
        entrants = list(range(len(self.spec.bots)))
        fits = self.dealer is None and 0 <= record.number < self._planned
        for leg in record.legs:
            fits &= sorted(leg.seats) == entrants and len(leg.payoffs) == len(entrants)
            fits &= all(forfeit.seat in entrants for forfeit in leg.forfeits or ())
        if fits and len(record.legs) == self._legs:
            self.add(record)
        else:
            self.fail(f"the submitted set {record.number} does not fit the match.")

    def fail(self, message: str, culprit: int | None = None) -> None:
        if self.running:
            self.run.error, self.run.culprit = message, culprit
            self._end("failed")

    def blame(self, entrant: int, fault: str) -> None:
        self.fail(f"{self.tally.names[entrant]} {fault}", entrant)

    def stop(self) -> None:
        self._end("stopped")

    async def restore(self, registry: Registry) -> None:
        """Count the sets that were stored before the match was interrupted."""
        first = 0
        while page := await registry.call(registry.store.sets, self.run.id, first):
            for record in page:
                self._restored.add(record.number)
                self.add(record)
            self._scores.clear()
            first = page[-1].number + 1
        self.stored = self.next_number
        self.run.summary = self._summary()

    async def keep_books(self, registry: Registry, publish: Publish) -> None:
        """Commit and publish the sets as they come, until the match ends."""
        while self.running:
            with suppress(TimeoutError):
                async with asyncio.timeout(COMMIT_SECONDS):
                    await self._due.wait()
            self._due.clear()
            if self._scores and self.running:
                await publish(*await self._commit(registry))
        if self._outcome == "stopped" and not self.spec.stop:
            for number in sorted(self._early):
                self._count(self._early.pop(number))
        if self.run.status == "running":
            await publish(*await self._commit(registry))

    async def _commit(self, registry: Registry) -> tuple[list[SetScore], list[SetRecord]]:
        sets, scores, counted = self._unsaved, self._scores, self.next_number
        self._unsaved, self._scores = [], []
        run = msgspec.structs.replace(self.run, status=self._outcome, summary=self._summary())
        try:
            if run.id:
                await registry.call(registry.store.save, run, sets)
        except ArenaError as error:
            self._end("failed")
            self.run.status, self.run.error, self.run.culprit = "failed", str(error), None
            return [], []
        self.run.status, self.run.summary, self.stored = run.status, run.summary, counted
        self.latest = sets[-1] if sets else self.latest
        return scores, sets

    def _count(self, record: SetRecord) -> None:
        self._scores.append(self.tally.add(record))
        if record.number in self._restored:
            self._restored.remove(record.number)
        else:
            self._unsaved.append(record)

    def _end(self, outcome: Status) -> None:
        if self.running:
            self._outcome = outcome
            self._due.set()
            if self.dealer:
                self.dealer.close()

    def _summary(self) -> dict[str, object]:
        spec, tally = self.spec, self.tally
        apart = all(len(set(entrant.isolated)) == self._legs for entrant in spec.bots)
        summary = MatchSummary(
            game=spec.game.name,
            games=tally.games,
            sets=tally.sets,
            planned_sets=self._planned,
            pairing=spec.pairing,
            unit=self.game.unit,
            seconds=round(time.monotonic() - self._began, 3),
            decisions=tally.decisions,
            isolated=apart or self._legs == 1 or not self.game.hidden,
            verdict="No verdict: the match failed."
            if self._outcome == "failed"
            else tally.verdict(),
            bots=tally.standings(),
            test=tally.test(),
        )
        return dict(msgspec.to_builtins(summary))
