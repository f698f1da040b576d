"""Telling whether a referee program's seed makes any difference to its games.

A game that goes otherwise when it is replayed proves nothing, since the bots may be random. So the
question is whether games of one seed are at all more alike than games of different seeds.
"""

import math
from collections.abc import Sequence

from protocol.records import GameRecord, SetRecord

REPLAYED_SETS = 40
"""The first game of so many sets is played twice. The second result is not scored."""
LEAST_REPLAYS, LEAST_DEPARTURES = 20, 4
LIKENESS = 0.3
"""The correlation between games and their replays that shows the seed at work."""
ERRORS = 2.3
"""As does any, pooled with that between the legs of the sets, of so many standard errors."""


def lead_of(payoffs: Sequence[float], scores: Sequence[float] | None) -> float:
    """Return by how much the first seat led the average one, in scores if there are any."""
    values = scores or payoffs
    return values[0] - sum(values) / len(values)


def is_repeated(game: GameRecord) -> bool | None:
    """Return whether a game ended alike when it was replayed, or None if it was not."""
    again = game.report.replayed_lead if game.report else None
    return None if again is None else again == _lead(game)


def has_telling_scores(game: GameRecord) -> bool:
    """Return whether its scores would not come again and again from different games.

    Those of a win, such as 1 and 0, or of a clean sweep, would.
    """
    return bool(game.report and game.report.scores and min(map(abs, game.report.scores)) > 1)


class Correlation:
    """Pearson's, updated a pair at a time (Welford, 1962)."""

    def __init__(self) -> None:
        self.count = 0
        self._x = self._y = self._xx = self._yy = self._xy = 0.0

    def add(self, x: float, y: float) -> None:
        self.count += 1
        dx, dy = x - self._x, y - self._y
        self._x, self._y = self._x + dx / self.count, self._y + dy / self.count
        self._xx += dx * (x - self._x)
        self._yy += dy * (y - self._y)
        self._xy += dx * (y - self._y)

    @property
    def value(self) -> float:
        spread = math.sqrt(self._xx) * math.sqrt(self._yy)
        return self._xy / spread if spread else 0.0


class SeedUse:
    """Follows the sets of a match that a referee program plays."""

    def __init__(self) -> None:
        self.replays, self._legs = Correlation(), Correlation()
        self.departures = 0
        self._first_scores: dict[tuple[int, ...], list[float] | None] = {}
        self.varies = False
        """Whether the referee has printed other scores for the same seating."""

    def add(self, record: SetRecord) -> None:
        for leg in record.legs:
            scores = leg.report.scores if leg.report else None
            self.varies |= self._first_scores.setdefault(leg.seats, scores) != scores
        if any(leg.forfeits for leg in record.legs):
            return
        first, *others = record.legs
        if first.report and (again := first.report.replayed_lead) is not None:
            self.replays.add(_lead(first), again)
            self.departures += not is_repeated(first)
        if others:
            self._legs.add(_lead(first), _lead(others[0]))

    @property
    def unseen(self) -> bool:
        """Whether games vary by themselves, and show no clear trace of their seeds."""
        replays, legs = self.replays, self._legs
        if replays.count < LEAST_REPLAYS or self.departures < LEAST_DEPARTURES:
            return False
        # A seed may favour a seat or a bot, so the legs' correlation may have either sign.
        pooled = replays.value * replays.count + abs(legs.value) * legs.count
        return replays.value < LIKENESS and pooled < ERRORS * math.sqrt(replays.count + legs.count)


def _lead(game: GameRecord) -> float:
    return lead_of(game.payoffs, game.report.scores if game.report else None)
