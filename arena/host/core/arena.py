"""The core as a whole: what happens goes in, and messages for bots come out."""

import itertools
from collections import deque

from arena.host.core.connection import BotConnection
from arena.host.core.ledger import MatchLedger
from arena.host.core.lineup import Lineup
from arena.host.core.pool import BotPool
from arena.host.core.roster import Roster
from arena.host.core.runner import MatchRunner
from arena.host.limits import Limits
from protocol.messages import Hello
from protocol.turns import Answer

GAMES_BESIDE_CLOCKS = 32
"""The most that a match has open beside a timed one, so that timed answers are read promptly."""


class ArenaCore:
    """The connected bots and the matches between them.

    After any call, its driver takes ``next_ready()`` until there is none, and sends each such
    connection's ``outgoing(now)`` or drops it for its ``fault``. It also calls ``tick`` often.
    """

    def __init__(self, limits: Limits) -> None:
        self.roster = Roster(limits)
        self._limits = limits
        self._with_room: set[BotPool] = set()
        """The bots that may have room for more games. Whoever frees a seat adds to it."""
        self._last_started: dict[MatchRunner, int] = {}
        self._runners: dict[BotPool, set[MatchRunner]] = {}
        self._timed = 0
        self._order = itertools.count()
        self._pools: dict[BotConnection, BotPool] = {}
        self._ready: dict[BotConnection, None] = {}

    def connect(self, name: str, hello: Hello) -> BotConnection:
        """Add a connection of a bot, or refuse it."""
        connection = BotConnection(name, hello, self._limits, self._ready)
        self._pools[connection] = pool = self.roster.join(connection, hello)
        self._with_room.add(pool)
        return connection

    def receive(self, connection: BotConnection, answers: list[Answer], now: float) -> None:
        if connection.receive(answers, now):
            self._with_room.add(self._pools[connection])

    def disconnect(self, connection: BotConnection, why: str, now: float) -> None:
        pool = self._pools.pop(connection)
        pool.remove(connection, why, now)
        self._with_room.add(pool)
        self.roster.expire(now)

    def start_match(self, ledger: MatchLedger, lineup: Lineup) -> MatchRunner:
        runner = MatchRunner(ledger, lineup, self._with_room)
        self._last_started[runner] = next(self._order)
        self._timed += bool(runner.clocks)
        for pool in runner.pools:
            self._runners.setdefault(pool, set()).add(runner)
        self._with_room.update(runner.pools)
        return runner

    def sets_stored(self, runner: MatchRunner) -> None:
        """Let a match go on that may have been waiting for the store."""
        self._with_room.update(runner.pools)

    def remove_match(self, runner: MatchRunner) -> None:
        for pool in runner.pools:
            self._runners[pool].remove(runner)
            if not self._runners[pool]:
                del self._runners[pool]
        del self._last_started[runner]
        self._timed -= bool(runner.clocks)
        self._with_room.update(runner.pools)

    def tick(self, now: float) -> list[str]:
        """Act on every deadline that has passed. Return notices for the user."""
        notices = [notice for connection in self._pools if (notice := connection.tick(now))]
        self.roster.expire(now)
        for runner in self._last_started:
            runner.tick(now)
        return notices

    def next_ready(self) -> BotConnection | None:
        """Start the games that there is room for, and return a connection to attend to."""
        if self._with_room:
            self._start_games()
        while self._ready:
            connection, _ = self._ready.popitem()
            if not connection.closed:
                return connection
        return None

    def _start_games(self) -> None:
        """Let the matches of bots with room each start a game in turn, longest waiting first."""
        runners = {runner for pool in self._with_room for runner in self._runners.get(pool, ())}
        self._with_room.clear()
        queue = deque(sorted(runners, key=self._last_started.__getitem__))
        while queue:
            runner = queue.popleft()
            yields = self._timed and not runner.clocks and runner.open_games >= GAMES_BESIDE_CLOCKS
            if not yields and runner.start_game():
                self._last_started[runner] = next(self._order)
                queue.append(runner)
