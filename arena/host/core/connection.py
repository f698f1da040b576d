"""One connection of a bot: the messages due to it, and matching its answers to its turns."""

from collections.abc import Callable

from arena.host.core import crashes
from arena.host.core.batching import TurnBatcher
from arena.host.core.pacing import Pace
from arena.host.core.pending import PendingTurn
from arena.host.core.watchdog import Watchdog
from arena.host.limits import Limits
from protocol import messages as m
from protocol.records import ForfeitReason
from protocol.turns import Answer, Event

SLOW = "{} has not answered for {:g} s. It forfeits at {:g} s, which --timeout sets."


class BotConnection:
    """It adds itself to ``ready`` whenever it may have a message to send, or a fault."""

    def __init__(
        self, name: str, hello: m.Hello, limits: Limits, ready: dict["BotConnection", None]
    ) -> None:
        self.name = name
        self.max_seats = hello.tables
        self.wants_events = hello.events
        self.learns = hello.learns
        self.bridged = hello.bridged
        self.shares_views = False
        """Whether it takes views as the rules give them, unpacked. Only a bot in memory can."""
        self.seats = 0
        """How many it holds in games in progress."""
        self.timed_seats = 0
        self.closed = False
        self.restarted = False
        """Whether it replaces a lost connection, and has yet to answer a turn."""
        self.fault: str | None = None
        """Why it ought to be dropped."""
        self.fatal_crash: str | None = None
        """Why it closed, if that loses the game that it was playing."""
        self.crashes = 0
        """One, from a fatal crash until the record of that game counts it."""
        self._limits = limits
        self._ready = ready
        self._batcher = TurnBatcher(min(hello.batch, limits.batch))
        self._watchdog = Watchdog(limits)
        self.pace = Pace(self._batcher.most_open, hello.one_pass)
        self._events: list[Event] = []
        self._forfeits: list[m.InPlay] = []
        self._strays = 0

    @property
    def idle(self) -> bool:
        return not (self._batcher.open or self._batcher.waiting)

    @property
    def overdue(self) -> bool:
        """Whether it has been silent since it lost a turn on time."""
        return self._watchdog.overdue

    def ask(self, pending: PendingTurn) -> None:
        self._batcher.waiting.append(pending)
        self._ready[self] = None

    def tell(self, event: Event) -> None:
        self._events.append(event)
        self._ready[self] = None
        if len(self._events) > self._limits.unsent_events:
            self.drop("the bot does not read its events.")

    def tell_forfeit(self, reason: ForfeitReason, detail: str) -> None:
        if self.bridged:
            self._forfeits.append(m.Forfeited(reason, detail))
            self._ready[self] = None

    def outgoing(self, now: float) -> list[m.InPlay]:
        """Return the messages to send now. If more may follow, it stays ready."""
        messages, self._forfeits = self._forfeits, []
        if self._events:
            messages.append(m.Events(self._events))
            self._events = []
        batcher = self._batcher
        was_idle = not batcher.open
        if batcher.waiting and (turns := batcher.next_batch(self.pace.capacity)):
            messages.append(m.Turns(turns))
            if batcher.waiting:
                self._ready[self] = None
            if was_idle:
                self.pace.begin(now)
                self._watchdog.restart(now)
        return messages

    def receive(self, answers: list[Answer], now: float) -> bool:
        """Hand each answer to its turn, if open. Return whether there may be room for a game."""
        open_, watchdog, capacity = self._batcher.open, self._watchdog, self.pace.capacity
        seconds = watchdog.charged(now)
        oldest, before = next(iter(open_), None), len(open_)
        for answer in answers:
            if (pending := open_.pop(answer.id, None)) is not None:
                pending.answered(answer, seconds)
        if useful := before - len(open_):
            if self.max_seats != 1:  # With one game at a time, its pace decides nothing.
                self.pace.measure(useful, now)
            self.restarted = False
        if self._strays or useful < len(answers) or not answers:
            self._count_strays(len(answers) or 1, useful)
        if watchdog.overdue or oldest not in open_:
            watchdog.overdue = False
            watchdog.restart(now)
        if self._batcher.waiting:
            self._ready[self] = None
        if self.max_seats and self.seats >= self.max_seats:
            return False
        return self.pace.capacity > capacity or self.idle

    def _count_strays(self, answers: int, useful: int) -> None:
        self._strays = max(0, self._strays + answers - 3 * useful)
        if self._strays > self._limits.stray_answers:
            self.drop("too many answers to turns that are not open.")

    def charge_lag(self, lag: Callable[[], float]) -> None:
        """Take the means to read how many seconds the arena's time has left out."""
        self._watchdog.lag = lag

    def time_from(self, start: float) -> None:
        """Move the start of the oldest open turn. Only a bot in this process can ask for that."""
        self._watchdog.restart(start)

    def tick(self, now: float) -> str | None:
        """Act on the time that has passed. Return a notice for the user, if there is one."""
        if not self._batcher.open:
            return None
        oldest = self._batcher.oldest()
        match self._watchdog.check(oldest, now):
            case "slow":
                return SLOW.format(self.name, self._limits.notice_seconds, oldest.patience)
            case "late" if self.pace.one_pass and len(self._batcher.open) > 1:
                pass  # Any of them may be the cause. If the bot hangs, each is asked again alone.
            case "late":
                del self._batcher.open[oldest.turn.id]
                oldest.failed("late", f"no answer in {oldest.patience:.3g} s")
                self._ready[self] = None
            case "hung":
                self.drop("the bot stayed silent after a late turn.")
        return None

    def close(self, now: float) -> list[PendingTurn]:
        """Return the unanswered turns, for another connection to take."""
        self.closed = True
        watchdog = self._watchdog
        crashes.suspect(
            self._batcher.open.values(), watchdog.charged(now), overdue=watchdog.overdue
        )
        return self._batcher.clear()

    def drop(self, reason: str) -> None:
        """Have the driver end this connection."""
        self.fault = self.fault or reason
        self._ready[self] = None
