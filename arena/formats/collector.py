"""What the readers share: gathering a file's games, each checked against the rules."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from arena.games.base import Game, replay
from arena.plugins import make_game
from protocol.errors import ArenaError, printable
from protocol.records import GameRecord, GameSpec, SetRecord

MAX_NOTES = 20
TOLERANCE = 1e-6


class LeftOut(ArenaError):
    """Why one game of a file cannot be checked. The file's other games are still read."""

    @property
    def reason(self) -> str:
        """What the games that share a note have in common."""
        return str(self)


class MissingRule(LeftOut):
    """A game that may be sound, but needs a rule that the arena does not have."""

    def __init__(self, rule: str) -> None:
        super().__init__(f"it needs a rule that the arena lacks: {rule}.")


class Unfinished(LeftOut):
    """A game whose record stops before its end."""

    def __init__(self) -> None:
        super().__init__("it stops before the game is over.")


class Unreadable(LeftOut):
    """A game whose record does not follow its format. All of these share one note."""

    reason = "unreadable"

    def __init__(self, problem: str) -> None:
        super().__init__(f"it cannot be read: {problem}")


FindGame = Callable[[GameSpec], None]
"""Loads the rules of a game that is not installed."""


class GameCollector:
    """Gathers a file's games into sets, with notes on those that are left out."""

    def __init__(
        self, path: str, given: GameSpec | None = None, find: FindGame = lambda spec: None
    ) -> None:
        self.path = path
        self.given = given
        """The game that the user says the file holds."""
        self._find = find
        self.spec: GameSpec | None = None
        self._game: Game | None = None
        self.names: dict[str, int] = {}
        self.sets: dict[int, SetRecord] = {}
        self._latest: int | None = None
        self._offset = self._highest = 0
        self.left_out: Counter[str] = Counter()
        self._first_left_out: dict[str, tuple[str, str]] = {}
        """The place and message of the first game of each reason."""

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Read one game. ``LeftOut`` skips it, and any other error gains its place."""
        try:
            yield
        except ArenaError as error:
            place, message = printable(place, 40), printable(str(error), 400)
            if not isinstance(error, LeftOut):
                raise ArenaError(f"{self.path}, {place}: {message}") from None
            self.left_out[error.reason] += 1
            self._first_left_out.setdefault(error.reason, (place, message))

    def rules(self, spec: GameSpec) -> Game:
        """Return a game's rules. All of a file's games are of the kind that comes first."""
        if self._game is None or (not self.sets and spec != self.spec):
            self._find(spec)
            self._game, self.spec = make_game(spec), spec
        elif spec != self.spec:
            same = self.spec and self.spec.name == spec.name
            raise MissingRule(
                "a change of options" if same else f"a change of game, to {spec.name}"
            )
        return self._game

    def keep(self, number: int, names: Sequence[str], record: GameRecord) -> None:
        """Add a game to a set, with the names that sat in its seats.

        A number that returns after another set is from a further export, joined to the first. Its
        sets are numbered on from those before.
        """
        if number != self._latest and number + self._offset in self.sets:
            self._offset = self._highest + 1 - number
        self._latest, number = number, number + self._offset
        self._highest = max(self._highest, number)
        record.seats = self.seats(names)
        self.sets.setdefault(number, SetRecord(number, [])).legs.append(record)

    def seats(self, names: Sequence[str]) -> tuple[int, ...]:
        """Return the number of each name at a table."""
        if len(set(names)) < len(names):
            names = [f"{name} (seat {seat})" for seat, name in enumerate(names)]
        return tuple(self.names.setdefault(name, len(self.names)) for name in names)

    def why_empty(self) -> ArenaError:
        for reason, _ in self.left_out.most_common(1):
            place, message = self._first_left_out[reason]
            return ArenaError(f"{self.path}, {place}: {message}")
        return ArenaError(f"{self.path} holds no games.")

    def notes(self) -> list[str]:
        """Return a sentence for each reason that games were left out for."""
        notes, commonest = [], self.left_out.most_common(MAX_NOTES)
        for reason, count in commonest:
            place, message = self._first_left_out[reason]
            which = (
                "1 game left out, at" if count == 1 else f"{count:,} games left out, the first at"
            )
            notes.append(f"{self.path}: {which} {place}: {message}")
        if more := self.left_out.total() - sum(count for _, count in commonest):
            notes.append(f"{self.path}: {more:,} more left out, for other reasons.")
        return notes


class FileGames:
    """The games of one file. A format may leave some unread or unchecked until they are wanted."""

    def __init__(self, collector: GameCollector, *, is_whole: bool = True) -> None:
        self.collector, self.is_whole = collector, is_whole
        self._sets = [collector.sets[number] for number in sorted(collector.sets)]

    @property
    def game(self) -> GameSpec:
        assert self.collector.spec
        return self.collector.spec

    @property
    def names(self) -> list[str]:
        """What the legs' seats refer to. A game may seat only some of them."""
        return list(self.collector.names)

    @property
    def notes(self) -> list[str]:
        return self.collector.notes()

    @property
    def left_out(self) -> int:
        return self.collector.left_out.total()

    @property
    def count(self) -> int:
        """How many whole sets have been read."""
        return len(self._sets)

    @property
    def sets(self) -> list[SetRecord]:
        """All of them, checked."""
        while not self.is_whole:
            self.read_on()
        return list(map(self.checked, range(self.count)))

    def read_on(self) -> None:
        """Read a little more of a file that is not yet whole."""

    def place_of(self, number: int) -> int:
        """Return how many of the sets that have been read come before a number."""
        return bisect_left(self._sets, number, key=lambda record: record.number)

    def checked(self, place: int) -> SetRecord:
        """Return a set that has been read, or say which rule it breaks."""
        return self._sets[place]

    def results(self, first: int, last: int) -> list[SetRecord]:
        """Return the sets between two places, with perhaps only their seats and payoffs."""
        return self._sets[first:last]


@contextmanager
def doubting_deal() -> Iterator[None]:
    """Rules trust their own deals, so one from a file may make them raise anything."""
    try:
        yield
    except ArenaError:
        raise
    except Exception as error:
        raise ArenaError(f"the deal does not fit the game ({error!r}).") from None


def replayed_payoffs(game: Game, record: GameRecord) -> list[float]:
    """Return what the rules pay for a whole game, or say why they could not have played it."""
    if len(record.seats) not in game.players:
        raise ArenaError(f"this game is not for {len(record.seats)} players.")
    with doubting_deal():
        *_, state = replay(game, record)
    if state.to_act:
        raise Unfinished
    if list(state.actions) != record.actions:
        raise ArenaError("the actions do not follow from the deal.")
    return [float(payoff) for payoff in state.payoffs]


def check_record(game: Game, record: GameRecord) -> None:
    """Refuse a finished game that the rules would not have played, or paid, like this."""
    for forfeit in record.forfeits or ():
        if forfeit.seat not in range(len(record.seats)):
            raise ArenaError(f"seat {forfeit.seat} forfeits, but the game has no such seat.")
    paid = replayed_payoffs(game, record)
    if len(paid) != len(record.payoffs) or math.dist(paid, record.payoffs) > TOLERANCE:
        raise ArenaError(f"its payoffs are {record.payoffs}, but the rules give {paid}.")
