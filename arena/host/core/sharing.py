"""Sharing the bots among the running matches."""

import itertools
from collections import deque

from arena.host.core.pool import BotPool
from arena.host.core.runner import MatchRunner


class FairShare:
    """When a bot may have room, its matches each start a game in turn, longest waiting first."""

    def __init__(self) -> None:
        self.with_room: set[BotPool] = set()
        """The bots that may have room for more games. Whoever frees a seat adds to it."""
        self.last_started: dict[MatchRunner, int] = {}
        self._runners: dict[BotPool, set[MatchRunner]] = {}
        self._order = itertools.count()

    def add(self, runner: MatchRunner) -> None:
        self.last_started[runner] = next(self._order)
        for pool in runner.pools:
            self._runners.setdefault(pool, set()).add(runner)
        self.with_room.update(runner.pools)

    def remove(self, runner: MatchRunner) -> None:
        for pool in runner.pools:
            self._runners[pool].remove(runner)
            if not self._runners[pool]:
                del self._runners[pool]
        del self.last_started[runner]
        self.with_room.update(runner.pools)

    def start_games(self) -> None:
        """Start all the games that there is room for."""
        runners = {runner for pool in self.with_room for runner in self._runners.get(pool, ())}
        self.with_room.clear()
        queue = deque(sorted(runners, key=self.last_started.__getitem__))
        while queue:
            if (runner := queue.popleft()).start_game():
                self.last_started[runner] = next(self._order)
                queue.append(runner)
