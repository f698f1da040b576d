"""What spectators are shown: a snapshot of the arena, made once for all of them."""

import asyncio
from collections.abc import AsyncIterator
from typing import TYPE_CHECKING

from arena.host.match import Match
from protocol.messages import Feed
from protocol.records import MatchSample
from protocol.transport import encode

if TYPE_CHECKING:
    from arena.host.hub import Hub

TICK = 0.2
MAX_GLIMPSES = 16
BYTES_PER_TICK = 2**20
"""What all watchers together may be sent. Beyond it, snapshots come less often."""
MAX_TICKS = 25


class Broadcast:
    """Each watcher takes the newest snapshot when it is ready for one, so none can fall behind."""

    def __init__(self, hub: "Hub") -> None:
        self._hub = hub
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
        hub = self._hub
        kept = [match for match in hub.matches if match.run.id]
        return encode(
            Feed(
                0,
                [*hub.registry.live.values(), *reversed(hub.registry.recent)],
                hub.roster.bots(params=False),
                [self._glimpse(match) for match in kept[:MAX_GLIMPSES]],
            )
        )

    def _glimpse(self, match: Match) -> MatchSample:
        glimpse = MatchSample(match.run.id)
        # A tournament's other matches use the same deals, so its cards stay hidden until it ends.
        if not (match.game.hidden and match.run.parent in self._hub.registry.live):
            glimpse.latest = match.latest
        if not match.game.hidden and match.dealer and match.dealer.tables:
            table = next(iter(match.dealer.tables.values()))
            table.record.actions = table.state.actions
            glimpse.live = table.record
        return glimpse
