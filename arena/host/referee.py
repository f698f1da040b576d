"""Refereeing one game: asking the seats, checking their answers, and keeping their clocks."""

import itertools
from typing import TYPE_CHECKING, cast

from msgspec import Raw

from arena.games.base import Deal, State
from arena.host.limits import MAX_DEPTH
from arena.host.roster import Pool
from arena.host.worker import Reason, Ticket, Worker
from protocol.errors import printable
from protocol.params import Params
from protocol.records import Forfeit, GameRecord
from protocol.transport import encode
from protocol.turns import Answer, Event, Turn

if TYPE_CHECKING:
    from arena.host.dealer import Dealer, OpenSet

next_id = itertools.count(1).__next__


class Table:
    """One game in progress."""

    __slots__ = ("_choices", "_listeners", "chairs", "dealer", "id", "record", "set", "state")

    def __init__(
        self, dealer: "Dealer", open_set: "OpenSet", seats: tuple[int, ...], deal: Deal
    ) -> None:
        self.id = next_id()
        self.dealer = dealer
        self.set = open_set
        self.state: State = dealer.game.start(deal, len(seats))
        self.record = GameRecord(seats, deal, self.state.actions, [])
        self.chairs: list[Chair] = []
        self._listeners: list[Chair] = []
        self._choices: dict[int, Answer | Forfeit] = {}

    def begin(self) -> None:
        """Start play, once every seat has its chair."""
        self._listeners = [chair for chair in self.chairs if chair.worker.wants_events]
        self._proceed()

    def choose(self, seat: int, choice: Answer | Forfeit) -> None:
        """Take a seat's move. Nothing shows until every seat that moves now has done so."""
        state = self.state
        try:
            if len(state.to_act) == 1 and type(choice) is Answer and choice.info is None:
                state.push(choice.action)
            else:
                self._choices[seat] = choice
                if len(self._choices) < len(state.to_act):
                    return
                self._resolve([self._choices.pop(seat) for seat in state.to_act])
            self._proceed()
        except Exception as error:
            self.dealer.rules_failed(error)

    def _resolve(self, choices: list[Answer | Forfeit]) -> None:
        record, state = self.record, self.state
        if forfeits := [choice for choice in choices if isinstance(choice, Forfeit)]:
            record.forfeits = [*(record.forfeits or ()), *forfeits]
            state.forfeit([forfeit.seat for forfeit in forfeits])
            return
        answers = [choice for choice in choices if isinstance(choice, Answer)]
        for at, answer in enumerate(answers, start=len(state.actions)):
            if answer.info:
                note = encode(answer.info)
                brackets = note.count(b"[") + note.count(b"{")
                if len(note) <= self.dealer.limits.note_bytes and brackets <= MAX_DEPTH:
                    record.info = record.info or {}
                    record.info[at] = answer.info
        state.push(*(answer.action for answer in answers))

    def _proceed(self) -> None:
        state = self.state
        for chair in self._listeners:
            payoffs = None if state.to_act else state.payoffs
            view = state.view(chair.seat)
            chair.worker.tell(Event(self.dealer.name, self.id, chair.seat, view, payoffs))
        for seat in state.to_act:
            self.chairs[seat].ask()
        if not state.to_act:
            self.record.actions = state.actions
            self.record.payoffs = list(map(float, state.payoffs))
            self.dealer.finish(self)


class Chair(Ticket):
    """A bot in a seat for one game."""

    __slots__ = ("decisions", "params", "pool", "seat", "seed", "table", "time_left")

    def __init__(
        self, table: Table, seat: int, pool: Pool, worker: Worker, params: Raw, seed: int
    ) -> None:
        self.table = table
        self.seat = seat
        self.pool = pool
        self.worker = worker
        self.params = cast(Params, params)  # The arena only passes them on.
        self.seed = seed
        self.decisions = 0
        self.time_left = table.dealer.clock.base if table.dealer.clock else None
        self.count(+1)

    @property
    def wanted(self) -> bool:
        return self.table.dealer.playing

    def count(self, change: int) -> None:
        """Take or free a place at the worker."""
        self.worker.tables += change
        if self.table.dealer.clock:
            self.worker.timed_tables += change

    def move(self, worker: Worker) -> None:
        if self.wanted:
            self.count(-1)
            self.worker = worker
            self.count(+1)

    def ask(self) -> None:
        table, seat = self.table, self.seat
        dealer, state = table.dealer, table.state
        self.turn = turn = Turn(
            next_id(),
            dealer.name,
            table.id,
            seat,
            state.view(seat),
            state.legal(seat),
            self.params,
            self.seed,
            self.decisions,
            None,
            None,
            dealer.options,
        )
        self.decisions += 1
        self.patience, self.solo, self.losses = dealer.timeout, dealer.bulky, 0
        if clock := dealer.clock:
            turn.time_left = (clock.per_move if self.time_left is None else self.time_left) or 0.0
            turn.increment = None if self.time_left is None else clock.increment
            self.patience, self.solo = turn.time_left + clock.margin, True
        if self.worker.closed:
            self.pool.ask(self)
        else:
            self.worker.ask(self)

    def answered(self, answer: Answer, seconds: float) -> None:
        turn = self.turn
        if turn.time_left is not None:
            if seconds > self.patience:
                self.failed(
                    "late", f"answered after {seconds:.3g} s, with {turn.time_left:.3g} left"
                )
                return
            if turn.increment is not None:
                self.time_left = max(0.0, turn.time_left - seconds) + turn.increment
        if answer.error is not None:
            self.failed("error", printable(answer.error))
        elif answer.action not in turn.legal:
            legal = printable(", ".join(turn.legal), 80)
            self.failed("illegal", f"answered {answer.action[:40]!r}, not one of {legal}")
        elif (dealer := self.table.dealer).playing:
            if dealer.strikes:
                dealer.strikes.pop(self.table.record.seats[self.seat], None)
            self.table.choose(self.seat, answer)

    def failed(self, reason: Reason, detail: str) -> None:
        if self.wanted:
            table = self.table
            forfeit = Forfeit(self.seat, len(table.state.actions), reason, detail)
            table.choose(self.seat, forfeit)
            table.dealer.strike(table.record.seats[self.seat], forfeit)
