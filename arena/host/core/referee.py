"""Refereeing one game: asking the seats, checking their answers, and keeping their clocks."""

from abc import ABC, abstractmethod
from typing import cast

from msgspec import Raw

from arena.conditions.adjudication import NO_SCORES, Adjudicator
from arena.conditions.luck import checked_policy, drawn_action
from arena.conditions.pairing import Seeds
from arena.games.actions import IllegalAction, checked_action
from arena.games.base import Deal, Policy, State
from arena.host.core.connection import BotConnection
from arena.host.core.dealing import OpenSet
from arena.host.core.forfeits import SlowForfeitPolicy, on_trial
from arena.host.core.ledger import MatchLedger
from arena.host.core.pending import PendingTurn, next_id
from arena.host.core.pool import BotPool
from arena.host.core.rules_faults import check_legal, describe, packed_view
from arena.host.core.timekeeping import GameClock
from arena.host.limits import MAX_DEPTH
from arena.stats.caveats import BOT_WARNINGS
from protocol.errors import printable
from protocol.params import Params
from protocol.records import Forfeit, ForfeitReason, GameRecord, Json
from protocol.transport import encode
from protocol.turns import Answer, Event, Turn, View

BULKY_OPTIONS = 2**14
"""Every turn holds the game's options. Beyond this many bytes of them, turns go singly."""
CHECKED_TURNS = 20
"""Legal actions are checked on so many of a match's first turns, and on any that goes wrong."""


class RefereedMatch(ABC):
    """What a referee needs of its match: the terms of play, and where to report."""

    def __init__(self, ledger: MatchLedger) -> None:
        spec, game, shown = ledger.spec, ledger.game, ledger.run.game
        assert shown is not None
        self.id = next_id()
        self.ledger, self.game, self.limits = ledger, game, ledger.limits
        self.name, self.options = shown.name, shown.options or None
        self.clocks, self.timeout = spec.clocks(), spec.timeout
        self.adjudication = spec.adjudication
        self.has_amounts, self.json_views = game.has_amounts, game.json_views
        self.draws = Seeds(spec.seed or "") if spec.luck_adjust else None
        """What draws actions from stated probabilities, if the match does that."""
        self.bulky = len(encode(self.options)) > BULKY_OPTIONS
        self.turns_to_check = CHECKED_TURNS
        self.slow_forfeits = SlowForfeitPolicy(timed=bool(self.clocks), excused=on_trial(spec))
        self._warned: list[set[str]] = [set() for _ in spec.bots]

    def new_warnings(self, entrant: int, texts: list[str]) -> list[str]:
        """Return as sentences the warnings that an entrant has not given before."""
        known = self._warned[entrant]
        new = [each for each in dict.fromkeys(texts) if each not in known]
        known.update(new := new[: BOT_WARNINGS - len(known)])
        return [f"{self.ledger.tally.names[entrant]} {printable(each, 500)}" for each in new]

    @abstractmethod
    def game_over(self, referee: "Referee") -> None:
        """Take a finished game."""


class Referee:
    """One game in progress."""

    def __init__(
        self, match: RefereedMatch, open_set: OpenSet, entrants: tuple[int, ...], deal: Deal
    ) -> None:
        self.id = next_id()
        self.match = match
        self.set = open_set
        self.name: str | None = None
        """What a bridge calls this game."""
        self.state: State = match.game.start(deal, len(entrants))
        self.record = GameRecord(entrants, deal, self.state.actions, [])
        self.clock = GameClock([match.clocks[e] for e in entrants]) if match.clocks else None
        self.seats: list[Seat] = []
        self.drawn: dict[int, Policy] = {}
        self._listeners: list[Seat] = []
        self._choices: dict[int, Answer | Forfeit] = {}
        self._adjudicator = Adjudicator(match.adjudication) if match.adjudication else None

    def seat(self, pool: BotPool, connection: BotConnection, params: Raw, seed: int) -> None:
        """Put a bot in the next seat."""
        self.seats.append(seat := Seat(self, len(self.seats), pool, connection, params, seed))
        if connection.wants_events:
            self._listeners.append(seat)
        if connection.bridged:
            self.name = self.match.ledger.spec.leg_name(self.set.number, len(self.set.games))

    def proceed(self) -> None:
        """Tell the listeners how the game stands, and ask for the next move or end the game."""
        state = self.state
        if to_act := state.to_act:
            for seat in self._listeners:
                if seat.number not in to_act:
                    seat.tell(seat.view())
            for number in to_act:  # Last, so that their messages go first.
                self.seats[number].ask()
        else:
            self.record.actions = state.actions
            self.record.payoffs = list(map(float, state.payoffs))
            for seat in self._listeners:
                seat.tell(seat.view(), self.record.payoffs.copy())
            for seat in self.seats:
                if seat.pool.crashes or seat.connection.crashes:
                    seat.count_crashes()
            for number in self._adjudicator.scoreless() if self._adjudicator else ():
                self.warn(number, [NO_SCORES])
            self.match.game_over(self)

    def choose(self, seat: int, choice: Answer | Forfeit) -> None:
        """Take a seat's move. Nothing shows until every seat that moves now has done so."""
        state = self.state
        if len(state.to_act) == 1 and type(choice) is Answer:
            if choice.info:
                self._keep_note(choice.info, len(state.actions))
            state.push(choice.action)
            if self._adjudicator:
                self._adjudicate(self._adjudicator, seat, choice)
        else:
            self._choices[seat] = choice
            if len(self._choices) < len(state.to_act):
                return
            self._resolve({seat: self._choices.pop(seat) for seat in state.to_act})
        self.proceed()

    def warn(self, seat: int, texts: list[str]) -> None:
        """Keep a seat's new warnings with the game, so that they go wherever its result does."""
        record = self.record
        if new := self.match.new_warnings(record.seats[seat], texts):
            record.warnings = [*(record.warnings or ()), *new]

    def rules_failed(self, error: Exception, answer: Answer | None = None) -> None:
        """End the match, giving the author all that it takes to repeat the error."""
        record, move = self.record, answer.action if answer else None
        actions = getattr(self.state, "actions", None)
        fault = describe(self.match.name, error, record.deal, actions, move)
        self.match.ledger.fail(fault.message, details=fault.details)

    def release(self) -> None:
        """Free the seats, whether the game is over or abandoned."""
        for seat in self.seats:
            seat.wanted = False
            seat.count(-1)
        self.seats.clear()
        self._listeners.clear()

    def _resolve(self, choices: dict[int, Answer | Forfeit]) -> None:
        record, state = self.record, self.state
        if forfeits := [choice for choice in choices.values() if isinstance(choice, Forfeit)]:
            record.forfeits = [*(record.forfeits or ()), *forfeits]
            state.forfeit([forfeit.seat for forfeit in forfeits])
            return
        answers = cast(dict[int, Answer], choices)
        for at, answer in enumerate(answers.values(), start=len(state.actions)):
            if answer.info:
                self._keep_note(answer.info, at)
        state.push(*(answer.action for answer in answers.values()))
        if self._adjudicator:
            for seat, answer in answers.items():
                self._adjudicate(self._adjudicator, seat, answer)

    def _keep_note(self, info: Json, at: int) -> None:
        note, record = encode(info), self.record
        brackets = note.count(b"[") + note.count(b"{")
        if len(note) <= self.match.limits.note_bytes and brackets <= MAX_DEPTH:
            record.info = record.info or {}
            record.info[at] = info

    def _adjudicate(self, adjudicator: Adjudicator, seat: int, answer: Answer) -> None:
        state = self.state
        if state.to_act and (ruling := adjudicator.after_move(seat, answer.info, state)):
            self.record.ruling = ruling
            state.adjudicate(ruling)


class Seat(PendingTurn):
    """A bot's place in one game. It has at most one turn pending, so it stands for that too."""

    __slots__ = ("connection", "decisions", "number", "params", "pool", "referee", "seed")

    def __init__(
        self,
        referee: Referee,
        number: int,
        pool: BotPool,
        connection: BotConnection,
        params: Raw,
        seed: int,
    ) -> None:
        self.referee = referee
        self.number = number
        self.pool = pool
        self.connection = connection
        self.params = cast(Params, params)  # The arena only passes them on.
        self.seed = seed
        self.decisions = 0
        self.wanted = True
        self.count(+1)

    def count(self, change: int) -> None:
        """Take or free a seat at the connection."""
        self.connection.seats += change
        if self.referee.clock:
            self.connection.timed_seats += change

    def count_crashes(self) -> None:
        """Have this game's record count the bot's crash in it, and those in no one game."""
        record, count = self.referee.record, self.pool.crashes + self.connection.crashes
        record.crashes = [*(record.crashes or ()), *[self.number] * count]
        self.pool.crashes = self.connection.crashes = 0

    def view(self) -> View:
        referee = self.referee
        view = referee.state.view(self.number)
        if referee.match.json_views or self.connection.shares_views:
            return view
        return packed_view(view)

    def tell(self, view: View, payoffs: list[float] | None = None) -> None:
        referee = self.referee
        event = Event(referee.match.name, referee.id, self.number, view, payoffs)
        if self.connection.learns:
            event.match, event.entrants = referee.match.id, list(referee.record.seats)
        if self.connection.bridged:
            event.leg_name = referee.name
        self.connection.tell(event)

    def ask(self) -> None:
        """Open a turn. For a listener, the event that leads to it has the same view."""
        referee, number, view = self.referee, self.number, self.view()
        match, state = referee.match, referee.state
        if self.connection.wants_events:
            self.tell(view)
        self.turn = turn = Turn(
            next_id(),
            match.name,
            referee.id,
            number,
            view,
            state.legal(number),
            self.params,
            self.seed,
            self.decisions,
            None,
            None,
            match.options,
        )
        self.decisions += 1
        if self.connection.bridged:
            turn.leg_name = referee.name
        if match.has_amounts:
            turn.ranges = state.ranges(number)
        if match.turns_to_check:
            match.turns_to_check -= 1
            check_legal(turn.legal, turn.ranges)
        self.patience, self.alone, self.losses = match.timeout, match.bulky, 0
        if referee.clock:
            self.patience, self.alone = referee.clock.stamp(turn, match.timeout), True
        if not self.connection.closed:
            self.connection.ask(self)
        elif self.connection.fatal_crash and self.pool.missing:
            self.pool.held.append(self)
        else:
            self.submit()

    def submit(self) -> None:
        if self.wanted and (self.pool.crashes or self.connection.crashes):
            self.count_crashes()
        if self.connection.fatal_crash:
            self.failed("crash", self.connection.fatal_crash)
        elif self.wanted and (connection := self.pool.ask(self)):
            self.count(-1)
            self.connection = connection
            self.count(+1)

    def answered(self, answer: Answer, seconds: float) -> None:
        if not self.wanted:
            return
        turn, referee = self.turn, self.referee
        if answer.warnings:
            referee.warn(self.number, answer.warnings)
        if referee.clock and turn.time_left is not None:
            if seconds > self.patience:
                self.failed(
                    "late", f"answered after {seconds:.3g} s, with {turn.time_left:.3g} left"
                )
                return
            referee.clock.charge(turn, seconds)
        try:
            if answer.error is not None:
                self.failed("error", printable(answer.error))
            elif (answer.action in turn.legal and not turn.ranges) or self._completed(answer):
                if streaks := referee.match.slow_forfeits.streaks:
                    streaks.pop(referee.record.seats[self.number], None)
                if answer.policy and referee.match.draws:
                    self._draw(answer, answer.policy, referee.match.draws)
                referee.choose(self.number, answer)
        except Exception as error:
            referee.rules_failed(error, answer)

    def _completed(self, answer: Answer) -> bool:
        """Give an answer the action that the rules get, or else forfeit the turn."""
        try:
            answer.action = checked_action(answer.action, self.turn.legal, self.turn.ranges)
        except IllegalAction as error:
            self.failed("illegal", f"answered {answer.action[:40]!r}, {error}")
            return False
        return True

    def _draw(self, answer: Answer, stated: Policy, seeds: Seeds) -> None:
        """Play by the stated probabilities, which makes them true whatever the bot meant."""
        turn, state = self.turn, self.referee.state
        if policy := checked_policy(stated, turn.legal, turn.ranges):
            answer.action = drawn_action(policy, seeds.uniform(turn.seed, turn.decision))
            self.referee.drawn[len(state.actions) + state.to_act.index(self.number)] = policy

    def failed(self, reason: ForfeitReason, detail: str) -> None:
        if not self.wanted:
            return
        referee = self.referee
        forfeit = Forfeit(self.number, len(referee.state.actions), reason, detail)
        self.connection.tell_forfeit(reason, detail)
        if not self.connection.bridged:
            self.pool.forfeits.append(f"Forfeited in set {referee.set.number} ({reason}): {detail}")
        try:
            check_legal(self.turn.legal, self.turn.ranges)
            referee.choose(self.number, forfeit)
        except Exception as error:
            referee.rules_failed(error)
        entrant = referee.record.seats[self.number]
        restarted = self.connection.restarted
        if fault := referee.match.slow_forfeits.judge(entrant, forfeit, restarted=restarted):
            referee.match.ledger.blame(entrant, fault)
