"""Choosing which of a bot's connections plays a match's next game."""

from arena.host.core.connection import BotConnection
from arena.host.core.pool import BotPool

SAME_DEAL_SLACK = 1.25
"""How far a connection may be overloaded so that it keeps a deal, whose samples it may cache."""


class ConnectionChooser:
    """Prefers the connection that last had the deal, and then the least busy."""

    def __init__(self, *, timed: bool) -> None:
        self._timed = timed
        self._deal = -1
        self._had_deal: dict[BotPool, BotConnection] = {}
        self._short: tuple[BotPool, int] | None = None
        """A bot that lately had too few connections for a game, and the seats that it needs."""

    def choose(self, pools: list[BotPool], deal: int, games: int) -> list[BotConnection] | None:
        """Return a connection for each entrant, if all have room for one more than these games."""
        if deal != self._deal:
            self._deal = deal
            self._had_deal.clear()
        chosen: list[BotConnection] = []
        for pool in pools:
            best = self._had_deal.get(pool)
            if best is None or not self._has_room(pool, best, chosen, games, SAME_DEAL_SLACK):
                best = None
                for each in pool.connections:
                    emptier = best is None or each.seats < best.seats
                    if emptier and self._has_room(pool, each, chosen, games, 1):
                        best = each
                if best is None:
                    if not pool.can_seat(pools.count(pool)):
                        self._short = pool, pools.count(pool)
                    return None
                self._had_deal[pool] = best
            chosen.append(best)
        return chosen

    def unseatable(self, now: float) -> BotPool | None:
        """Return a bot that has had too few connections for its seats for too long."""
        if self._short:
            pool, seats = self._short
            if not pool.can_seat(seats) and pool.grace_is_over(now):
                return pool
        return None

    def _has_room(
        self,
        pool: BotPool,
        connection: BotConnection,
        chosen: list[BotConnection],
        games: int,
        slack: float,
    ) -> bool:
        seats, most = connection.seats, connection.max_seats
        if connection.closed or (most and seats + chosen.count(connection) >= most):
            return False
        if self._timed:  # One game each, so that bots do not take the cores from one another.
            return not connection.timed_seats
        capacity = connection.pace.capacity
        if seats + 1 <= capacity * slack:
            return True
        # Another match's games may be waiting for a stuck opponent, so each is sure of a share.
        matches = len(pool.on_gone)
        return matches > 1 and connection.idle and games < max(1, capacity // (2 * matches))
