"""Turning a match's plan into games: dealing, seating the bots, and gathering whole sets."""

import asyncio
from dataclasses import dataclass, field
from random import Random
from typing import TYPE_CHECKING

from msgspec import Raw

from arena.games.base import Deal
from arena.host.floor import Floor
from arena.host.lineup import Lineup
from arena.host.referee import Chair, Table
from arena.host.roster import Pool
from arena.host.worker import Worker
from arena.pairing import Leg, Seeds, legs, pass_hands
from protocol.records import Forfeit, GameRecord, SetRecord
from protocol.transport import encode

if TYPE_CHECKING:
    from arena.host.match import Match

STRIKES = {"late": 3, "crash": 5}
"""Turns in a row lost in these slow ways that end a match at once, without waiting for its sets."""
BULKY_OPTIONS = 2**14
"""Every turn holds the game's options. Beyond this many bytes of them, turns go singly."""


@dataclass(slots=True)
class OpenSet:
    """A set with games still to finish."""

    number: int
    deal_number: int
    deal: Deal
    params: list[Raw]
    """Each entrant's, encoded once for all its turns."""
    seeds: list[int]
    legs: list[Leg]
    games: list[GameRecord] = field(default_factory=list)
    finished: int = 0


class Dealer:
    """Starts the games of one match as its bots have room, and hands in the sets."""

    def __init__(self, match: "Match", lineup: Lineup, floor: Floor) -> None:
        spec = match.spec
        assert spec.seed is not None and match.run.game is not None
        self.game, self.limits = match.game, match.limits
        self.name, self.options = spec.game.name, match.run.game.options or None
        self.clock, self.timeout = spec.clock, spec.timeout
        self.bulky = len(encode(self.options)) > BULKY_OPTIONS
        self.playing = True
        self.tables: dict[int, Table] = {}
        self.pools = list(lineup.entrant_of)
        self._match, self._lineup, self._floor = match, lineup, floor
        self._seeds = Seeds(spec.seed)
        self._players = range(len(spec.bots))
        self._legs = [legs(self.game, spec.pairing, len(spec.bots), n) for n in self._players]
        self._plan = (each for each in lineup.plan(match.next_number) if not match.has(each[0]))
        self._set: OpenSet | None = None
        self._warm: dict[Pool, Worker] = {}
        """Who last had the present deal, and so may have its samples cached."""
        self.strikes: dict[int, int] = {}
        """By entrant, since its last answer."""
        self._seating_deadline: asyncio.TimerHandle | None = None

    def open(self) -> None:
        """Begin to depend on the bots, one of which may have left since the match was checked."""
        for pool in self.pools:
            if pool.gone:
                self._bot_gone(pool)
            elif self.playing:
                pool.on_gone.add(self._bot_gone)

    def start_game(self) -> bool:
        """Start the next game, if there is one and its bots have room."""
        try:
            if not self.playing or not (current := self._current_set()):
                return False
            index = len(current.games)
            pools = self._lineup.pools[index]
            if not (workers := self._find_workers(pools)):
                return False
            leg = current.legs[index]
            table = Table(self, current, leg.seats, pass_hands(current.deal, leg))
            place = self._match.spec.first_deal + current.number
            seeds = current.seeds or self._bot_seeds(f"set {place} leg {index}")
            table.chairs = [
                Chair(table, seat, pools[e], workers[e], current.params[e], seeds[leg.hands[seat]])
                for seat, e in enumerate(leg.seats)
            ]
            current.games.append(table.record)
            self.tables[table.id] = table
            table.begin()
        except Exception as error:
            self.rules_failed(error)
        return True

    def finish(self, table: Table) -> None:
        """Take a finished game."""
        record, open_set = table.record, table.set
        if self._match.spec.luck_adjust:
            rng = Random(self._seeds.secret(f"luck {open_set.deal_number}"))
            luck = self.game.luck(table.state, rng)
            record.adjusted = [paid - lucky for paid, lucky in zip(record.payoffs, luck)]
        del self.tables[table.id]
        chairs, table.chairs = table.chairs, []
        for chair in chairs:
            chair.count(-1)
        open_set.finished += 1
        if open_set.finished == len(open_set.legs):
            self._match.add(SetRecord(open_set.number, open_set.games))
        self._floor.wake(self.pools)

    def strike(self, entrant: int, forfeit: Forfeit) -> None:
        """Note a forfeit as it happens. Lateness on a clock is quick, and is left to Conduct."""
        if forfeit.reason in STRIKES and not (self.clock and forfeit.reason == "late"):
            count = self.strikes[entrant] = self.strikes.get(entrant, 0) + 1
            if count >= STRIKES[forfeit.reason]:
                fault = f"failed {count} turns in a row. The last: {forfeit.detail}"
                self._match.blame(entrant, fault)

    def rules_failed(self, error: Exception) -> None:
        self._match.fail(f"the rules of {self.name} raised {type(error).__name__}: {error}")

    def close(self) -> None:
        """Abandon the games in progress."""
        self.playing = False
        for table in self.tables.values():
            for chair in table.chairs:
                chair.count(-1)
        self.tables.clear()
        for pool in self.pools:
            pool.on_gone.discard(self._bot_gone)

    def _current_set(self) -> OpenSet | None:
        last = self._set
        if last and len(last.games) < len(last.legs):
            return last
        if last and last.number >= self._match.stored + self.limits.sets_ahead:
            return None
        if (planned := next(self._plan, None)) is None:
            return None
        number, deal_number, params = planned
        if last and last.deal_number == deal_number:
            deal, seeds = last.deal, last.seeds
        else:
            self._warm.clear()
            rng = Random(self._seeds.secret(f"deal {deal_number}"))
            deal = self.game.numbered_deal(deal_number, rng, len(self._players))
            seeds = self._bot_seeds(f"deal {deal_number}") if self._match.spec.common_seeds else []
        ways = self._legs[deal_number % len(self._legs)]
        self._set = OpenSet(number, deal_number, deal, params, seeds, ways)
        return self._set

    def _bot_seeds(self, occasion: str) -> list[int]:
        return [self._seeds.shared(f"{occasion} hand {hand}") for hand in self._players]

    def _find_workers(self, pools: list[Pool]) -> list[Worker] | None:
        """Choose a connection for each entrant, or none unless all have room."""
        chosen: list[Worker] = []
        for pool in pools:
            worker = self._warm.get(pool)
            if (
                worker is None
                or worker.closed
                or not self._has_room(pool, worker, chosen, slack=1.25)
            ):
                free = [
                    each for each in pool.workers if self._has_room(pool, each, chosen, slack=1)
                ]
                if not free:
                    if not pool.can_seat(pools.count(pool)):
                        self._await_seats(pool, pools.count(pool))
                    return None
                worker = self._warm[pool] = min(free, key=lambda each: each.tables)
            chosen.append(worker)
        return chosen

    def _has_room(self, pool: Pool, worker: Worker, chosen: list[Worker], slack: float) -> bool:
        if worker.max_tables and worker.tables + chosen.count(worker) >= worker.max_tables:
            return False
        if self.clock:  # One game each, so that bots do not take the cores from one another.
            return not worker.timed_tables
        if worker.tables < int(worker.capacity * slack):
            return True
        # Another match's games may be waiting for a stuck opponent, so each is sure of a share.
        matches = len(pool.on_gone)
        share = max(1, worker.capacity // (2 * matches))
        return matches > 1 and worker.idle and len(self.tables) < share

    def _await_seats(self, pool: Pool, seats: int) -> None:
        """Give a bot that has too few connections left for its seats the usual time to return."""

        def check() -> None:
            self._seating_deadline = None
            if self.playing and not pool.can_seat(seats):
                self._bot_gone(pool)

        if not self._seating_deadline:
            self._seating_deadline = asyncio.get_running_loop().call_later(pool.grace, check)

    def _bot_gone(self, pool: Pool) -> None:
        fault = f"lost its connection ({pool.why_left}), and did not come back."
        self._match.blame(self._lineup.entrant_of[pool], fault)
