"""The connected bots by name, each a pool of one or more connections."""

import asyncio
import secrets
from collections.abc import Callable

from arena.host.limits import Limits
from arena.host.worker import Ticket, Worker
from protocol import messages as m
from protocol.errors import ArenaError, printable, suggest
from protocol.records import BotInfo

MAX_LOSSES = 2


class Pool:
    """The connections that play under one name. It outlives them for a grace period."""

    def __init__(self, name: str, hello: m.Hello, grace: float) -> None:
        self.name = name
        self.grace = grace
        self.why_left = ""
        self.hello = hello
        self.workers: list[Worker] = []
        self.on_gone: set[Callable[[Pool], None]] = set()
        """What its users want called if it does not come back."""
        self.gone = False
        self.expiry: asyncio.TimerHandle | None = None
        self._orphans: list[Ticket] = []

    def info(self, *, params: bool = True) -> BotInfo:
        declared = self.hello.params if params else {}
        return BotInfo(self.name, len(self.workers), declared, self.hello.games, self.hello.events)

    def can_seat(self, seats: int) -> bool:
        """Return whether its limit on games at once allows so many seats at one table."""
        return not self.hello.tables or self.hello.tables * max(1, len(self.workers)) >= seats

    def ask(self, ticket: Ticket) -> None:
        """Give a turn to one of the connections, or keep it until there is one."""
        if self.workers:
            worker = self.workers[ticket.turn.table % len(self.workers)]
            ticket.move(worker)
            worker.ask(ticket)
        else:
            self._orphans.append(ticket)

    def add(self, worker: Worker) -> None:
        self.workers.append(worker)
        orphans, self._orphans = self._orphans, []
        for ticket in orphans:
            self.ask(ticket)

    def remove(self, worker: Worker, why: str) -> None:
        self.workers.remove(worker)
        self.why_left = why
        for ticket in worker.close():
            if ticket.losses < MAX_LOSSES:
                self.ask(ticket)
            else:
                ticket.failed("crash", f"twice lost its connection on this turn: {why}")


class Roster:
    """Who is connected, and the names that schedulers have reserved."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._pools: dict[str, Pool] = {}
        self._invited: dict[str, str] = {}
        """Names by token."""
        self._graces: dict[str, float] = {}
        """By invited name."""

    def bots(self, *, params: bool = True) -> list[BotInfo]:
        return [pool.info(params=params) for pool in self._pools.values() if pool.workers]

    def pool(self, name: str) -> Pool:
        if name not in self._pools:
            raise ArenaError(f"no bot named {name!r} is connected. {suggest(name, self._pools)}")
        return self._pools[name]

    def invite(self, name: str, grace: float, reserved: frozenset[str]) -> tuple[str, str]:
        """Return a name like the one asked for that no one has, and the token to take it."""
        taken = {*self._pools, *self._invited.values(), *reserved}
        name = base = printable(name) or "bot"
        number = 1
        while name in taken:
            number += 1
            name = f"{base}#{number}"
        token = secrets.token_urlsafe(24)
        self._invited[token] = name
        self._graces[name] = max(grace, self._limits.grace_seconds)
        return name, token

    def invited(self, token: str | None) -> str | None:
        """Return the name that a token was issued for."""
        return self._invited.get(token or "")

    def revoke(self, token: str) -> None:
        name = self._invited.pop(token, "")
        self._graces.pop(name, None)
        if pool := self._pools.get(name):
            pool.grace = 0
            if not pool.workers:
                self._forget(pool)

    def join(self, name: str, hello: m.Hello, worker: Worker) -> Pool:
        """Add a connection. Those of one name must have the same token and declarations."""
        if not name.strip() or not name.isprintable():
            raise ArenaError("a bot's hello needs a name, of printable characters.")
        if name in self._invited.values() and self.invited(hello.token) != name:
            raise ArenaError(f"the name {name!r} is reserved. Choose another.")
        pool = self._pools.get(name)
        if pool and pool.workers and (hello.token is None or hello.token != pool.hello.token):
            raise ArenaError(f"a bot named {name!r} is already connected. Choose another name.")
        if pool and (hello.params, hello.games) != (pool.hello.params, pool.hello.games):
            if pool.workers or pool.on_gone:
                raise ArenaError(f"{name!r} is in use, and declared other parameters or games.")
            self._forget(pool)
            pool = None
        if pool is None:
            grace = self._graces.get(name, self._limits.grace_seconds)
            pool = self._pools[name] = Pool(name, hello, grace)
        if pool.expiry:
            pool.expiry.cancel()
        pool.hello = hello
        pool.add(worker)
        return pool

    def leave(self, pool: Pool, worker: Worker, why: str) -> None:
        pool.remove(worker, why)
        if not pool.workers:
            pool.expiry = asyncio.get_running_loop().call_later(pool.grace, self._forget, pool)

    def _forget(self, pool: Pool) -> None:
        if self._pools.get(pool.name) is pool:
            del self._pools[pool.name]
        pool.gone = True
        for callback in list(pool.on_gone):
            callback(pool)
