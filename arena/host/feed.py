"""What spectators are shown: a snapshot of the arena, made once for all of them."""

import asyncio
from collections.abc import AsyncIterator

from arena.host.core.roster import Roster
from arena.host.live import LiveMatch
from arena.host.registry import RunRegistry
from protocol.messages import Feed
from protocol.records import MatchSample
from protocol.transport import encode

TICK = 0.2
MAX_SAMPLES = 16
BYTES_PER_TICK = 2**20
"""What all watchers together may be sent. Beyond it, snapshots come less often."""
MAX_TICKS = 25


class SpectatorFeed:
    """Each watcher takes the newest snapshot when it is ready for one, so none can fall behind."""

    def __init__(self, registry: RunRegistry, roster: Roster, matches: list[LiveMatch]) -> None:
        self._registry, self._roster, self._matches = registry, roster, matches
        self._snapshot = b""
        self._watchers = 0
        self._ticker: asyncio.Task[None] | None = None
        self._ticked = asyncio.Event()

    async def frames(self, ref: int) -> AsyncIterator[bytes]:
        """Yield the feed now and whenever it has changed."""
        sent = self._make()
        self._watchers += 1
        if self._ticker is None:
            self._snapshot, self._ticker = sent, asyncio.create_task(self._tick())
        try:
            while True:
                ticked = self._ticked
                yield sent.replace(b'"ref":0', b'"ref":%d' % ref, 1)
                await ticked.wait()
                while self._snapshot == sent:
                    await self._ticked.wait()
                sent = self._snapshot
        finally:
            self._watchers -= 1
            if not self._watchers and self._ticker:
                self._ticker.cancel()
                self._ticker = None

    async def _tick(self) -> None:
        while True:
            load = self._watchers * len(self._snapshot) / BYTES_PER_TICK
            await asyncio.sleep(TICK * min(max(1.0, load), MAX_TICKS))
            self._snapshot = self._make()
            self._ticked.set()
            self._ticked = asyncio.Event()

    def _make(self) -> bytes:
        runs = [*self._registry.live.values(), *reversed(self._registry.recent)]
        kept = [match for match in self._matches if match.run.id]
        samples = [self._sample(match) for match in kept[:MAX_SAMPLES]]
        return encode(Feed(0, runs, self._roster.bots(params=False), samples))

    def _sample(self, match: LiveMatch) -> MatchSample:
        sample, hidden = MatchSample(match.run.id), match.ledger.game.hidden
        # A tournament's other matches use the same deals, so its cards stay hidden until it ends.
        if not (hidden and match.run.parent in self._registry.live):
            sample.latest = match.latest
        if not hidden and match.runner:
            sample.live = match.runner.game_in_progress()
        return sample
