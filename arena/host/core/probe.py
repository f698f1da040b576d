"""Putting a scheduler's own turns to a bot, outside any game."""

from collections.abc import Callable

from arena.games.actions import fault_of
from arena.host.core.pending import PendingTurn, next_id
from arena.host.core.pool import BotPool
from protocol.errors import ArenaError
from protocol.messages import Probe
from protocol.params import check_params, defaults
from protocol.records import ForfeitReason
from protocol.turns import CRASHED, Answer, Turn


class ProbeTurn(PendingTurn):
    """It is sent under an id of the arena's, and its answer gets the scheduler's back."""

    __slots__ = ("_connection", "_given_id", "_on_answer", "_pool", "answer")

    def __init__(
        self, pool: BotPool, turn: Turn, patience: float, on_answer: Callable[[], None]
    ) -> None:
        declared = pool.hello.params
        turn.params = defaults(declared) | check_params(pool.name, declared, turn.params)
        self._given_id, turn.id = turn.id, next_id()
        self._pool, self._on_answer = pool, on_answer
        self.turn, self.patience = turn, patience
        self.alone, self.losses, self.wanted = False, 0, True

    def submit(self) -> None:
        self._connection = self._pool.ask(self)

    def answered(self, answer: Answer, seconds: float) -> None:
        answer.id = self._given_id
        if self._pool.crashes and not answer.error:
            answer.error = f"{CRASHED}, but answered when asked again: {self._pool.why_left}"
        elif self._connection and (fault := fault_of(self.turn, answer)):
            self._connection.tell_forfeit("error" if answer.error else "illegal", fault)
        self._pool.crashes = 0
        self.answer = answer
        self._on_answer()

    def failed(self, reason: ForfeitReason, detail: str) -> None:
        self.answered(Answer(0, error=detail if reason == "crash" else f"{reason}: {detail}"), 0.0)


class RunningProbe:
    """It calls ``on_done`` when every turn is answered, or the bot is gone for good."""

    def __init__(self, pool: BotPool, request: Probe, on_done: Callable[[], None]) -> None:
        self._pool, self._on_done = pool, on_done
        self._turns = [
            ProbeTurn(pool, turn, request.timeout, self._count) for turn in request.turns
        ]
        self._missing = len(self._turns)
        pool.on_gone.add(self._bot_gone)
        for pending in self._turns:
            pending.submit()
        if not self._turns:
            on_done()

    def answers(self) -> list[Answer]:
        """Return the answers, in the order of the turns."""
        if self._missing:
            raise ArenaError(f"{self._pool.name} disconnected, and did not return.")
        return [pending.answer for pending in self._turns]

    def close(self) -> None:
        self._pool.on_gone.discard(self._bot_gone)
        for pending in self._turns:
            pending.wanted = False

    def _count(self) -> None:
        self._missing -= 1
        if not self._missing:
            self._on_done()

    def _bot_gone(self, pool: BotPool) -> None:
        self._on_done()
