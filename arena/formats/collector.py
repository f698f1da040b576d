"""What the readers share: gathering a file's games, each checked against the rules."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from arena.games.base import Game, replay
from arena.plugins import make_game
from protocol.errors import ArenaError, printable
from protocol.records import GameRecord, GameSpec, SetRecord

MAX_NOTES = 20
TOLERANCE = 1e-6


class Lacking(ArenaError):
    """A hand that may be sound, but cannot be played here. The message names what it needs."""


@dataclass
class Games:
    """The games of one file."""

    game: GameSpec
    names: list[str]
    """What the legs' seats refer to. A hand may seat only some of them."""
    sets: list[SetRecord]
    notes: list[str]
    """Which hands were left out, and why."""


class Collector:
    """Gathers a file's games into sets, with notes on those that are left out."""

    def __init__(self, path: str) -> None:
        self.path = path
        self._spec: GameSpec | None = None
        self._game: Game | None = None
        self._names: dict[str, int] = {}
        self._sets: dict[int, SetRecord] = {}
        self._latest: int | None = None
        self._offset = self._highest = 0
        self._notes: list[str] = []

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Read one game. An error gains its place, and a lacking rule leaves the game out."""
        where = f"{self.path}, {printable(place, 40)}"
        try:
            yield
        except Lacking as rule:
            self._notes.append(f"{where} needs a rule that the arena lacks: {rule}.")
        except ArenaError as error:
            raise ArenaError(f"{where}: {printable(str(error), 400)}") from None

    def rules(self, spec: GameSpec) -> Game:
        """Return a game's rules. All of a file's games are of the kind that comes first."""
        if self._game is None or (not self._sets and spec != self._spec):
            self._game, self._spec = make_game(spec), spec
        elif spec != self._spec:
            same = self._spec and self._spec.name == spec.name
            raise Lacking("a change of options" if same else f"a change of game, to {spec.name}")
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

    def result(self) -> Games:
        """Return the games, or say why there are none."""
        if not self._sets or self._spec is None:
            raise ArenaError(self._notes[0] if self._notes else f"{self.path} holds no games.")
        notes = self._notes[:MAX_NOTES]
        if more := len(self._notes) - len(notes):
            notes.append(f"{more:,} more hands were left out.")
        sets = [self._sets[number] for number in sorted(self._sets)]
        return Games(self._spec, list(self._names), sets, notes)


def replayed_payoffs(game: Game, record: GameRecord) -> list[float]:
    """Return what the rules pay for a whole game, or say why they could not have played it."""
    if len(record.seats) not in game.players:
        raise ArenaError(f"this game is not for {len(record.seats)} players.")
    try:
        *_, state = replay(game, record)
    except ArenaError:
        raise
    except Exception as error:  # Rules trust their own deals, and this one is a stranger's.
        raise ArenaError(f"the deal does not fit the game ({error!r}).") from None
    if state.to_act:
        raise ArenaError("the actions stop before the game is over.")
    if list(state.actions) != record.actions:
        raise ArenaError("the actions do not follow from the deal.")
    return [float(payoff) for payoff in state.payoffs]


def check_record(game: Game, record: GameRecord) -> None:
    """Refuse a finished game that the rules would not have played, or paid, like this."""
    paid = replayed_payoffs(game, record)
    if len(paid) != len(record.payoffs) or math.dist(paid, record.payoffs) > TOLERANCE:
        raise ArenaError(f"its payoffs are {record.payoffs}, but the rules give {paid}.")
