"""What the readers share: gathering a file's games, each checked against the rules."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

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


@dataclass
class FileGames:
    """The games of one file."""

    game: GameSpec
    names: list[str]
    """What the legs' seats refer to. A game may seat only some of them."""
    sets: list[SetRecord]
    notes: list[str]
    """A sentence for each reason that games were left out for."""
    left_out: int


class GameCollector:
    """Gathers a file's games into sets, with notes on those that are left out."""

    def __init__(
        self, path: str, given: GameSpec | None = None, find: FindGame = lambda spec: None
    ) -> None:
        self.path = path
        self.given = given
        """The game that the user says the file holds."""
        self._find = find
        self._spec: GameSpec | None = None
        self._game: Game | None = None
        self._names: dict[str, int] = {}
        self._sets: dict[int, SetRecord] = {}
        self._latest: int | None = None
        self._offset = self._highest = 0
        self._left_out: Counter[str] = Counter()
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
            self._left_out[error.reason] += 1
            self._first_left_out.setdefault(error.reason, (place, message))

    def rules(self, spec: GameSpec) -> Game:
        """Return a game's rules. All of a file's games are of the kind that comes first."""
        if self._game is None or (not self._sets and spec != self._spec):
            self._find(spec)
            self._game, self._spec = make_game(spec), spec
        elif spec != self._spec:
            same = self._spec and self._spec.name == spec.name
            raise MissingRule(
                "a change of options" if same else f"a change of game, to {spec.name}"
            )
        return self._game

    def keep(self, number: int, names: Sequence[str], record: GameRecord) -> None:
        """Add a game to a set, with the names that sat in its seats.

        A number that returns after another set is from a further export, joined to the first. Its
        sets are numbered on from those before.
        """
        if number != self._latest and number + self._offset in self._sets:
            self._offset = self._highest + 1 - number
        self._latest, number = number, number + self._offset
        self._highest = max(self._highest, number)
        if len(set(names)) < len(names):
            names = [f"{name} (seat {seat})" for seat, name in enumerate(names)]
        record.seats = tuple(self._names.setdefault(name, len(self._names)) for name in names)
        self._sets.setdefault(number, SetRecord(number, [])).legs.append(record)

    def result(self) -> FileGames:
        """Return the games, or say why there are none."""
        if not self._sets or self._spec is None:
            for reason, _ in self._left_out.most_common(1):
                place, message = self._first_left_out[reason]
                raise ArenaError(f"{self.path}, {place}: {message}")
            raise ArenaError(f"{self.path} holds no games.")
        sets = [self._sets[number] for number in sorted(self._sets)]
        return FileGames(self._spec, list(self._names), sets, self._notes(), self._left_out.total())

    def _notes(self) -> list[str]:
        notes, commonest = [], self._left_out.most_common(MAX_NOTES)
        for reason, count in commonest:
            place, message = self._first_left_out[reason]
            which = (
                "1 game left out, at" if count == 1 else f"{count:,} games left out, the first at"
            )
            notes.append(f"{self.path}: {which} {place}: {message}")
        if more := self._left_out.total() - sum(count for _, count in commonest):
            notes.append(f"{self.path}: {more:,} more left out, for other reasons.")
        return notes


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
