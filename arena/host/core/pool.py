"""A bot as matches see it: the connections that play under one name."""

from collections import deque
from collections.abc import Callable

from arena.host.core.connection import BotConnection
from arena.host.core.crashes import retry_or_blame
from arena.host.core.pending import PendingTurn
from protocol.errors import printable
from protocol.messages import Hello
from protocol.records import BotInfo
from protocol.turns import CRASHED


class BotPool:
    """It outlives its connections for a grace period, so that a bot may be restarted."""

    def __init__(self, name: str, hello: Hello, grace: float) -> None:
        self.name = name
        self.hello = hello
        self.grace = grace
        self.connections: list[BotConnection] = []
        self.why_left = ""
        self.restarts = 0
        """How many of its lost connections have been replaced."""
        self.crashes = 0
        """How many connections it has lost in play, and no record counts yet."""
        self.left_overdue = False
        """Whether the last one to leave was still busy with a turn that it had lost on time."""
        self.gone = False
        self.on_gone: set[Callable[[BotPool], None]] = set()
        """What its users want called if it does not come back."""
        self.forfeits = deque[str](maxlen=100)
        """Those of it and its copies that its owner has yet to be told of."""
        self.missing = 0
        """How many of its lost connections have yet to be replaced."""
        self.held: list[PendingTurn] = []
        """The turns that wait for a connection to be added."""
        self._left_at = 0.0
        self._hangs = False
        """Whether its processes are being restarted because one of them hung."""

    def info(self, *, params: bool = True, copies: bool = False) -> BotInfo:
        hello = self.hello
        return BotInfo(
            self.name,
            workers=len(self.connections),
            params=hello.params if params else {},
            games=hello.games,
            events=hello.events,
            tables=hello.tables,
            learns=hello.learns,
            version=hello.bot_version,
            program=hello.program and printable(hello.program, 100),
            copies=copies,
        )

    def can_seat(self, seats: int) -> bool:
        """Return whether its limit on games at once allows so many seats in one game."""
        return not self.hello.tables or self.hello.tables * max(1, len(self.connections)) >= seats

    def grace_is_over(self, now: float) -> bool:
        """Return whether the connection that left last has had its time to return."""
        return now >= self._left_at + self.grace

    def ask(self, pending: PendingTurn) -> BotConnection | None:
        """Give a turn to a connection, and return it. If there is none, hold the turn."""
        if not self.connections:
            self.held.append(pending)
            return None
        connection = self.connections[pending.turn.table % len(self.connections)]
        connection.ask(pending)
        return connection

    def add(self, connection: BotConnection) -> None:
        self.connections.append(connection)
        if self.missing:
            self.missing -= 1
            self.restarts += 1
            connection.restarted = True
        self._hangs = False
        self.release_held()

    def release_held(self) -> None:
        held, self.held = self.held, []
        for pending in held:
            pending.submit()

    def remove(self, connection: BotConnection, why: str, now: float) -> None:
        self.connections.remove(connection)
        self.missing += 1
        self.why_left, self.left_overdue, self._left_at = why, connection.overdue, now
        self._hangs |= connection.overdue and connection.fault is not None
        crashed = not (connection.fault or self._hangs)
        is_fatal = crashed and connection.max_seats == 1 and not connection.overdue
        counter = connection if is_fatal and connection.seats else self
        counter.crashes += crashed and bool(self.on_gone)
        if is_fatal:
            # The game is lost once the bot is back. If its command was killed, it must not count.
            connection.fatal_crash = f"{CRASHED}: {why}"
            self.held += connection.close(now)
        else:
            retry_or_blame(connection.close(now), why)
