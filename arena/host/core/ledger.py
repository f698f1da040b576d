"""A running match's ledger: it puts finished sets in order, judges them and counts them."""

from collections.abc import Callable, Iterable

from arena.conditions.pairing import legs, planned_sets
from arena.games.base import Game
from arena.host.core.forfeits import ForfeitPolicy
from arena.host.limits import Limits
from arena.stats.tally import Tally
from protocol.counted import CountedSets
from protocol.packed_sets import unpack
from protocol.records import MatchSpec, MatchSummary, Run, SetRecord, SetScore, Status


class MatchLedger:
    """Sets count in the order of their numbers, so results do not depend on timing."""

    def __init__(
        self, run: Run, spec: MatchSpec, game: Game, limits: Limits, *, delegated: bool = False
    ) -> None:
        self.run, self.spec, self.game, self.limits = run, spec, game, limits
        self.delegated = delegated
        """Whether its sets are played elsewhere. That may begin at any time."""
        self.tally = Tally(game, spec)
        self.outcome: Status = "running"
        self.running = True
        self.details = ""
        """More on why it failed, which is not for everyone to see."""
        self.next_number = 0
        """The first set that has not been counted."""
        self.stored = 0
        """The first set that has not been committed."""
        self.on_end: list[Callable[[], None]] = []
        self.on_backlog: Callable[[], None] = lambda: None
        """Called when so many sets are unsaved that play will soon have to wait."""
        self.remark_on: Callable[[int], str] = lambda entrant: ""
        """Gives what else may explain an entrant's failure."""
        self._forfeits = ForfeitPolicy(game, spec)
        self._planned = planned_sets(spec)
        self._legs = len(legs(game, spec.pairing, len(spec.bots)))
        self._early: dict[int, SetRecord] = {}
        """Finished sets that wait for an earlier one."""
        self._restored: set[int] = set()
        self._unsaved: list[SetRecord | CountedSets] = []
        self._scores: list[SetScore] = []

    @property
    def has_news(self) -> bool:
        return bool(self._scores)

    def has(self, number: int) -> bool:
        return number < self.next_number or number in self._early

    def add(self, record: SetRecord) -> None:
        """Take a finished set."""
        if not self.running or self.has(record.number):
            return
        self._early[record.number] = record
        while self.running and self.next_number in self._early:
            self._count(record := self._early.pop(self.next_number))
            self.next_number += 1
            over = self.next_number == self._planned or self.tally.decided
            fault = self._forfeits.judge(record)
            # A match that is not kept may be a tiny part of something larger.
            if fault := fault or (self._forfeits.conclude() if over and self.run.id else None):
                self.blame(*fault)
            elif error := self.tally.broken_bounds():
                self.fail(error)
            elif over:
                self._end("finished")
        if len(self._scores) * 2 > self.limits.sets_ahead:
            self.on_backlog()

    def submit(self, record: SetRecord) -> None:
        """Take a set that was played elsewhere, if it has the shape of this match's."""
        entrants = list(range(len(self.spec.bots)))
        fits = self.delegated and 0 <= record.number < self._planned
        for leg in record.legs:
            fits &= sorted(leg.seats) == entrants and len(leg.payoffs) == len(entrants)
            fits &= all(forfeit.seat in entrants for forfeit in leg.forfeits or ())
            fits &= all(seat in entrants for seat in leg.crashes or ())
        if fits and len(record.legs) == self._legs:
            self.add(record)
        else:
            self.fail(f"the submitted set {record.number} does not fit the match.")

    def submit_counted(self, sets: CountedSets) -> None:
        """Take sets that were counted elsewhere. They are unpacked only if they must be."""
        if not self.running:
            return
        in_turn = sets.first == self.next_number and sets.last + 1 < self._planned
        plain = self.delegated and in_turn and not self._early and self._forfeits.at_rest
        if plain and (scores := self.tally.add_counted(sets)):
            self.next_number = sets.last + 1
            self._scores += scores
            self._unsaved.append(sets)
        else:
            for record in unpack(sets.packed):
                self.submit(record)

    def fail(self, message: str, culprit: int | None = None, *, details: str = "") -> None:
        if self.running:
            self.run.error, self.run.culprit, self.details = message, culprit, details
            self._end("failed")

    def blame(self, entrant: int, fault: str) -> None:
        message = f"{self.tally.names[entrant]} {fault}"
        if remark := self.remark_on(entrant):
            message = f"{message.rstrip('.')}. {remark}"
        self.fail(message, entrant)

    def stop(self) -> None:
        self._end("stopped")

    def restore(self, records: Iterable[SetRecord]) -> None:
        """Count sets that were stored before the match was interrupted."""
        for record in records:
            self._restored.add(record.number)
            self.add(record)
        self._scores.clear()
        self.stored = self.next_number
        if self.running and self.tally.sets:
            self.tally.note_resumption()

    def take_news(self) -> tuple[list[SetScore], list[SetRecord | CountedSets]]:
        """Return the scores and the sets that are new since the last call.

        A stopped match keeps its sets beyond a gap too, unless a sequential test needs the order,
        or the gap will get new deals, which would favour those that are quickly played.
        """
        if self.outcome == "stopped" and not self.spec.stop and self.spec.redeals is None:
            for number in sorted(self._early):
                self._count(self._early.pop(number))
        news = self._scores, self._unsaved
        self._scores, self._unsaved = [], []
        return news

    def summary(self, seconds: float) -> MatchSummary:
        return self.tally.summary(seconds, self.outcome)

    def _count(self, record: SetRecord) -> None:
        self._scores.append(self.tally.add(record))
        if record.number in self._restored:
            self._restored.remove(record.number)
        else:
            self._unsaved.append(record)

    def _end(self, outcome: Status) -> None:
        if self.running:
            self.outcome, self.running = outcome, False
            while self.on_end:
                self.on_end.pop()()
