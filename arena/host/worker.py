"""One connection of a bot: batching its turns, matching its answers, and timing it."""

import asyncio
import logging
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Awaitable, Callable
from typing import Literal

from arena.host.limits import Limits
from arena.host.stopwatch import Stopwatch
from protocol import messages as m
from protocol.errors import ArenaError
from protocol.transport import encode
from protocol.turns import Answer, Event, Turn

log = logging.getLogger("arena")
SILENT = "%s has not answered for %g s. It forfeits at %g s, which --timeout sets."

Reason = Literal["illegal", "error", "late", "crash"]
MIN_TABLES = 2
BACKLOG_SECONDS = 0.1
"""A worker is given as many games at once as it can answer a turn of in this time."""
LEAST_FRAME = 1 / 3
"""As a share of the open turns. A bot answers frame by frame, so small frames would never merge."""


class Ticket(ABC):
    """A turn that waits for its answer."""

    __slots__ = ("losses", "patience", "solo", "turn", "worker")
    turn: Turn
    worker: "Worker"
    patience: float
    """Seconds that the bot has for it."""
    solo: bool
    """Whether it must be the only open turn: it is on a clock, or may have crashed the bot."""
    losses: int
    """How many connections were lost with this turn alone open."""

    @property
    @abstractmethod
    def wanted(self) -> bool:
        """Whether anyone still needs the answer."""

    @abstractmethod
    def answered(self, answer: Answer, seconds: float) -> None:
        """Take the answer. The time is exact only for a solo turn."""

    @abstractmethod
    def failed(self, reason: Reason, detail: str) -> None:
        """Learn that no answer will come."""

    def move(self, worker: "Worker") -> None:
        """Belong to another connection from now on."""
        self.worker = worker


class Worker:
    """The turns and events on their way to one connection, and the turns open there."""

    def __init__(self, hello: m.Hello, limits: Limits, stopwatch: Stopwatch) -> None:
        self.batch = min(hello.batch, limits.batch)
        self.max_tables = hello.tables
        self.wants_events = hello.events
        self.closed = False
        self.tables = 0
        self.timed_tables = 0
        self.capacity = MIN_TABLES
        """How many games keep it busy without hoarding work that others could do."""
        self._limits = limits
        self._stopwatch = stopwatch
        self._queue: deque[Ticket] = deque()
        self._events: list[Event] = []
        self._open: dict[int, Ticket] = {}
        self._wake = asyncio.Event()
        self._fault: asyncio.Future[str] = asyncio.get_running_loop().create_future()
        self._since = self._heard = 0.0
        """When the oldest open turn became so, and when the present answers were begun."""
        self._overdue = False
        self._strays = 0
        self._alarm: asyncio.TimerHandle | None = None
        self._alarm_at = 0.0

    @property
    def idle(self) -> bool:
        return not (self._open or self._queue)

    def ask(self, ticket: Ticket) -> None:
        if not self._queue:
            self._wake.set()
        self._queue.append(ticket)

    def tell(self, event: Event) -> None:
        self._events.append(event)
        self._wake.set()
        if len(self._events) > self._limits.unsent_events:
            self._drop("the bot does not read its events.")

    async def pump(self, send: Callable[[bytes], Awaitable[None]]) -> None:
        """Send whatever is due, for ever."""
        while True:
            await self._wake.wait()
            self._wake.clear()
            while (turns := self._next_batch()) or self._events:
                events, self._events = self._events, []
                if events:
                    await send(encode(m.Events(events)))
                if turns:
                    await send(encode(m.Turns(turns)))

    async def watch(self, name: str) -> None:
        """Wait until the connection ought to be dropped, and raise the reason.

        Meanwhile, say once if the bot keeps a turn so long that it may hang.
        """
        notice = self._limits.notice_seconds
        while not (await asyncio.wait([self._fault], timeout=notice / 4))[0]:
            if self._open and self._stopwatch.now() - self._since > notice:
                oldest = next(iter(self._open.values()))
                if oldest.turn.time_left is None:
                    log.warning(SILENT, name, notice, oldest.patience)
                    break
        raise ArenaError(await self._fault)

    def receive(self, answers: list[Answer]) -> None:
        """Hand each answer to its turn. One that fits no open turn here is ignored."""
        now, open_ = self._stopwatch.now(), self._open
        seconds = 0.0 if self._overdue else now - self._since
        oldest, before = next(iter(open_), None), len(open_)
        for answer in answers:
            if ticket := open_.pop(answer.id, None):
                ticket.answered(answer, seconds)
        useful = before - len(open_)
        self._strays = max(0, self._strays + max(1, len(answers)) - 3 * useful)
        if self._strays > self._limits.stray_answers:
            raise ArenaError("too many answers to turns that are not open.")
        if useful:
            pace = useful * BACKLOG_SECONDS / max(now - self._heard, 1e-6)
            ceiling = min(2 * self.capacity, 2 * max(self.batch, MIN_TABLES))
            self.capacity = max(MIN_TABLES, int(min(ceiling, (self.capacity + pace) / 2)))
            self._heard = now
        if self._overdue or oldest not in open_:
            self._overdue = False
            self._restart_watchdog(now)
        if self._queue:
            self._wake.set()

    def close(self) -> list[Ticket]:
        """Return the unanswered turns, for another connection to take.

        Any of several open turns may have crashed the bot, so each is tried again alone. One that
        is alone at two losses is given up. So a chance kill changes no result.
        """
        self.closed = True
        if self._alarm:
            self._alarm.cancel()
        for ticket in self._open.values():
            ticket.solo = True
            ticket.losses += len(self._open) == 1 and not self._overdue
            if ticket.turn.time_left is not None and not self._overdue:
                used = min(self._stopwatch.now() - self._since, ticket.turn.time_left)
                ticket.turn.time_left -= used
                ticket.patience -= used
        tickets = [*self._open.values(), *self._queue]
        self._open.clear()
        self._queue.clear()
        return tickets

    def _next_batch(self) -> list[Turn]:
        open_, queue = self._open, self._queue
        idle = not open_
        if not idle and next(iter(open_.values())).solo:
            return []
        if len(queue) < LEAST_FRAME * len(open_):
            return []
        # Half a batch a frame lets the bot work on one while the arena works on the other.
        room = min(self.batch - len(open_), (min(self.batch, self.capacity) + 1) // 2)
        turns: list[Turn] = []
        while queue and room > 0 and not (queue[0].solo and open_):
            ticket = queue.popleft()
            if ticket.wanted:
                open_[ticket.turn.id] = ticket
                turns.append(ticket.turn)
                room = 0 if ticket.solo else room - 1
        if idle and turns:
            self._heard = self._stopwatch.now()
            self._restart_watchdog(self._heard)
        return turns

    def _deadline(self) -> float:
        """Only the oldest open turn is timed, since the rest may be waiting behind it."""
        oldest = next(iter(self._open.values()))
        return self._since + (self._limits.silence_seconds if self._overdue else oldest.patience)

    def _restart_watchdog(self, now: float) -> None:
        self._since = now
        if self._open and (self._alarm is None or self._deadline() < self._alarm_at):
            self._set_alarm()

    def _set_alarm(self) -> None:
        if self._alarm:
            self._alarm.cancel()
        self._alarm_at = self._deadline()
        delay = self._alarm_at - self._stopwatch.now()
        self._alarm = asyncio.get_running_loop().call_later(max(delay, 0.001), self._check)

    def _check(self) -> None:
        self._alarm = None
        now = self._stopwatch.now()
        if not self._open:
            return
        if now < self._deadline():
            self._set_alarm()
        elif self._overdue:
            self._drop("the bot stayed silent after a late turn.")
        else:
            ticket = self._open.pop(next(iter(self._open)))
            # The bot may still be busy with this turn, so no other is timed until it speaks.
            self._overdue = True
            ticket.failed("late", f"no answer in {ticket.patience:.3g} s")
            self._restart_watchdog(now)
            self._wake.set()

    def _drop(self, reason: str) -> None:
        if not self._fault.done():
            self._fault.set_result(reason)
