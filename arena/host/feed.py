"""What spectators are shown: a snapshot of the arena, made once for all of them."""

import asyncio
import time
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
        self._renew_at = 0.0

    async def frames(self, ref: int) -> AsyncIterator[bytes]:
        """Yield the feed now and whenever it has changed."""
        sent = b""
        self._watchers += 1
        try:
            self._renew()
            while True:
                due = self._renew_at
                if self._snapshot != sent:
                    sent = self._snapshot
                    yield sent.replace(b'"ref":0', b'"ref":%d' % ref, 1)
                await asyncio.sleep(due - time.monotonic())
                if self._renew_at == due or self._renew_at < time.monotonic():
                    self._renew()  # The first watcher to wake does it for all.
        finally:
            self._watchers -= 1

    def _renew(self) -> None:
        self._snapshot = self._make()
        load = self._watchers * len(self._snapshot) / BYTES_PER_TICK
        self._renew_at = time.monotonic() + TICK * min(max(1.0, load), MAX_TICKS)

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
