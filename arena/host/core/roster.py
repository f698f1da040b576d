"""The connected bots by name, and the names that schedulers have reserved."""

import secrets

from arena.host.core.connection import BotConnection
from arena.host.core.pool import BotPool
from arena.host.limits import Limits
from protocol import messages as m
from protocol.errors import ArenaError, printable, suggest
from protocol.records import BotInfo


class Roster:
    """Decides who may play under a name, and when a bot that has left is given up."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._pools: dict[str, BotPool] = {}
        self._invited: dict[str, str] = {}
        """Names by token."""
        self._graces: dict[str, float] = {}
        """By invited name."""
        self.copiers: list[str | None] = []
        """The tokens of the bots whose owners start copies of them."""
        self._copies: dict[str, str | None] = {}
        """The token of the original, by that of a copy's invitation."""

    def bots(self, *, params: bool = True) -> list[BotInfo]:
        pools = [pool for pool in self._pools.values() if pool.connections]
        return [x.info(params=params, copies=x.hello.token in self.copiers) for x in pools]

    def copies_of(self, token: str | None) -> dict[str, int]:
        """Return the tokens of the copies that are wanted of a bot, with their connections."""
        wanted = [each for each, original in self._copies.items() if token and original == token]
        return {each: sum(bot.workers for bot in self.bots_with(each)) for each in wanted}

    def bots_with(self, token: str | None) -> list[BotInfo]:
        """Return the bots that are connected with one token, without their parameters."""
        return [pool.info(params=False) for pool in self.pools_with(token) if pool.connections]

    def pools_with(self, token: str | None) -> list[BotPool]:
        return [pool for pool in self._pools.values() if token and pool.hello.token == token]

    def pool(self, name: str) -> BotPool:
        if name not in self._pools:
            raise ArenaError(f"no bot named {name!r} is connected. {suggest(name, self._pools)}")
        return self._pools[name]

    def invite(
        self, name: str, grace: float, reserved: frozenset[str], *, copy: bool = False
    ) -> tuple[str, str]:
        """Return a name like the one asked for that no one has, and the token to take it."""
        taken = {*self._pools, *self._invited.values(), *reserved}
        token = secrets.token_urlsafe(24)
        if copy:
            self._copies[token] = self.pool(name).hello.token
        name = base = printable(name) or "bot"
        number = 1
        while name in taken:
            number += 1
            name = f"{base}#{number}"
        self._invited[token] = name
        self._graces[name] = max(grace, self._limits.grace_seconds)
        return name, token

    def invited(self, token: str | None) -> str | None:
        """Return the name that a token was issued for."""
        return self._invited.get(token or "")

    def revoke(self, token: str) -> None:
        name = self._invited.pop(token, "")
        self._graces.pop(name, None)
        self._copies.pop(token, None)
        if pool := self._pools.get(name):
            pool.grace = 0
            if not pool.connections:
                self._forget(pool)

    def join(self, connection: BotConnection, hello: m.Hello) -> BotPool:
        """Add a connection. Those of one name must agree in token, version and declarations."""
        name = connection.name
        if not name.strip() or not name.isprintable():
            raise ArenaError("a bot's hello needs a name, of printable characters.")
        if not (hello.bot_version or "").isprintable():
            raise ArenaError("a hello's bot_version must be of printable characters.")
        if name in self._invited.values() and self.invited(hello.token) != name:
            raise ArenaError(f"the name {name!r} is reserved. Choose another.")
        pool = self._pools.get(name)
        if pool and pool.connections and (hello.token is None or hello.token != pool.hello.token):
            raise ArenaError(f"a bot named {name!r} is already connected. Choose another name.")
        if pool and (difference := _difference(pool.hello, hello)):
            if pool.connections or pool.on_gone:
                raise ArenaError(f"{name!r} is in use, and {difference}")
            self._forget(pool)
            pool = None
        if pool is None:
            grace = self._graces.get(name, self._limits.grace_seconds)
            pool = self._pools[name] = BotPool(name, hello, grace)
        pool.hello = hello
        for original in self.pools_with(self._copies.get(hello.token or "")):
            pool.forfeits = original.forfeits
        pool.add(connection)
        return pool

    def expire(self, now: float) -> None:
        """Give up the bots that have been away for too long."""
        for pool in [pool for pool in self._pools.values() if pool.grace_is_over(now)]:
            if pool.connections:
                pool.release_held()
            else:
                self._forget(pool)

    def _forget(self, pool: BotPool) -> None:
        del self._pools[pool.name]
        pool.gone = True
        for callback in list(pool.on_gone):
            callback(pool)


def _difference(old: m.Hello, new: m.Hello) -> str | None:
    """Say what keeps a new connection from playing the games of an old one."""
    if old.bot_version != new.bot_version:
        was, now = (
            f"version {h.bot_version}" if h.bot_version else "no version" for h in (old, new)
        )
        return (
            f"stated {was}, but this connection states {now}. A match is played by one version: "
            "choose another name, or wait until that bot has left and its matches have ended."
        )
    if (old.params, old.games) != (new.params, new.games):
        return "declared other parameters or games."
    return None
