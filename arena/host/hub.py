"""What the connections of one arena share, and the life of a match among them."""

import asyncio
import time
from collections.abc import Awaitable, Callable

import msgspec

from arena.games.base import Game
from arena.host.access import Access
from arena.host.dealer import Dealer
from arena.host.feed import Broadcast
from arena.host.floor import Floor
from arena.host.limits import Limits
from arena.host.lineup import Lineup
from arena.host.match import Match
from arena.host.registry import Registry
from arena.host.roster import Roster
from arena.host.stopwatch import Stopwatch
from arena.pairing import check_match, secret_seed
from arena.plugins import make_game, public_spec
from arena.store import Store
from protocol import messages as m
from protocol.errors import ArenaError
from protocol.records import MatchSpec, Run, SetRecord, SetScore


class Hub:
    def __init__(self, store: Store, access: Access, limits: Limits, *, served: bool) -> None:
        self.access = access
        self.limits = limits
        self.registry = Registry(store, served=served)
        self.roster = Roster(limits)
        self.floor = Floor()
        self.stopwatch = Stopwatch()
        self.broadcast = Broadcast(self)
        self.matches: list[Match] = []
        self.connections = 0

    async def play(
        self,
        request: m.Schedule,
        send: Callable[[m.Reply], Awaitable[None]],
        begun: Callable[[Match], None],
    ) -> None:
        """Check, play and record a match, telling its scheduler all along."""
        if len(self.matches) >= self.limits.matches:
            raise ArenaError(f"this arena runs at most {self.limits.matches} matches at once.")
        spec = request.match
        if request.resume is not None:
            spec = await self._resumed_spec(request.resume, spec)
        elif spec.seed is None:
            spec.seed = secret_seed()
        game = await asyncio.to_thread(_ready_game, spec)
        lineup = None if request.delegated else Lineup(spec, game, self.roster)

        if request.resume is not None:
            run = (await self.registry.resume(request.resume)).run
        else:
            title = " v ".join(entrant.label or entrant.bot for entrant in spec.bots)
            shown = public_spec(spec.game, game)
            run = Run(0, "match", title, "running", time.time(), {}, shown, request.parent)
        match = Match(run, spec, game, self.limits)

        async def publish(scores: list[SetScore], sets: list[SetRecord]) -> None:
            if match.dealer:
                self.floor.wake(match.dealer.pools)
            if scores:
                await send(m.Scores(request.ref, scores, run, sets if request.records else []))

        self.matches.append(match)
        self.stopwatch.count_clocks(+bool(spec.clock))
        try:
            if request.resume is not None:
                await match.restore(self.registry)
            elif request.keep:
                await self.registry.begin(run, spec, request.recipe)
            begun(match)
            if lineup and match.running:
                match.dealer = Dealer(match, lineup, self.floor)
                self.floor.add(match.dealer)
                match.dealer.open()
            echo = msgspec.structs.replace(spec, trials=[])
            await send(m.Detail(request.ref, run, echo, first_missing=match.next_number))
            await match.keep_books(self.registry, publish)
        finally:
            match.stop()
            self.matches.remove(match)
            self.stopwatch.count_clocks(-bool(spec.clock))
            if match.dealer:
                self.floor.remove(match.dealer)
            await self.registry.end(run)
        await send(m.Ended(request.ref, run))

    async def close(self) -> None:
        self.stopwatch.close()
        await self.registry.close()

    async def _resumed_spec(self, run_id: int, given: MatchSpec) -> MatchSpec:
        """Return the stored match, with only the names of the connected bots taken anew."""
        spec = (await self.registry.call(self.registry.store.detail, run_id)).match
        if spec is None or len(spec.bots) != len(given.bots):
            raise ArenaError(f"run {run_id} is not a match of {len(given.bots)} bots.")
        for stored, entrant in zip(spec.bots, given.bots):
            stored.label = stored.label or stored.bot
            stored.bot, stored.isolated = entrant.bot, entrant.isolated
        return spec


def _ready_game(spec: MatchSpec) -> Game:
    game = make_game(spec.game)
    check_match(spec, game)
    game.prepare()
    return game
