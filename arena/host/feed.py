"""What spectators are shown: a snapshot of the arena, made once for all of them."""

import asyncio
from collections.abc import AsyncIterator
from typing import TYPE_CHECKING

from arena.host.match import Match
from protocol.messages import Feed
from protocol.records import Glimpse
from protocol.transport import encode

if TYPE_CHECKING:
    from arena.host.hub import Hub

TICK = 0.2
MAX_GLIMPSES = 16


class Broadcast:
    """Each watcher takes the newest snapshot when it is ready for one, so none can fall behind."""

    def __init__(self, hub: "Hub") -> None:
        self._hub = hub
        self._snapshot = b""
        self._made = -TICK

    async def frames(self, ref: int) -> AsyncIterator[bytes]:
        """Yield the feed now and whenever it has changed."""
        loop, sent = asyncio.get_running_loop(), b""
        while True:
            if loop.time() - self._made >= TICK / 2:
                self._snapshot, self._made = self._make(), loop.time()
            if sent != self._snapshot:
                sent = self._snapshot
                yield sent.replace(b'"ref":0', b'"ref":%d' % ref, 1)
            # All wake together, on whole ticks, and so share one snapshot.
            await asyncio.sleep(TICK - (loop.time() + 0.005) % TICK + 0.005)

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

    def _glimpse(self, match: Match) -> Glimpse:
        glimpse = Glimpse(match.run.id)
        # A tournament's other matches use the same deals, so its cards stay hidden until it ends.
        if not (match.game.hidden and match.run.parent in self._hub.registry.live):
            glimpse.latest = match.latest
        if not match.game.hidden and match.dealer and match.dealer.tables:
            table = next(iter(match.dealer.tables.values()))
            table.record.actions = table.state.actions
            glimpse.live = table.record
        return glimpse
