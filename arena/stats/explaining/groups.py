"""A bot's results for each value of a tag."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from msgspec.json import encode

from arena.games.base import Game, turns
from arena.games.tags import Tag, Tags, is_number, tags_in
from arena.stats.scoring import ROUNDING
from protocol.records import GameRecord, SetRecord

FEW_NUMBERS, RANGES = 12, 5
"""More different numbers than the first are put in so many ranges, of about equal size."""
MAX_GROUPS = 10_000
OTHER_VALUES = "(others)"
Deal = tuple[int, bytes]
"""Its number and, if openings repeat, its position."""


def dealt_tags(game: Game, leg: GameRecord, seat: int) -> Tags:
    """Return what is settled for a seat before anyone moves."""
    return tags_in(game.deal_tags(leg.deal, seat)) | {"seat": seat}


def played_tags(game: Game, leg: GameRecord, seat: int) -> Tags:
    """Return a referee program's tags, or the latest that the rules and the seat's bot gave."""
    if leg.report:
        return tags_in(dict(enumerate(leg.report.tags or ())).get(seat, {}))
    notes, told = dict[str, Any](), dict[str, Any]()
    for state, actor, at in turns(game, leg):
        if actor == seat:
            notes |= (leg.info or {}).get(at, {})
            told |= game.turn_tags(state, seat)
    return tags_in({"length": len(leg.actions)} | notes | told)


def game_tags(game: Game, leg: GameRecord, seat: int) -> Tags:
    return played_tags(game, leg, seat) | dealt_tags(game, leg, seat)


@dataclass
class Group:
    """A mean over games. Those of one deal are not independent, so they count as one cluster."""

    values: set[Any] = field(default_factory=set)
    """The one value, or the lowest and highest."""
    sets: int = 0
    deals: int = 0
    games: int = 0
    total: float = 0.0
    products: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """Sums over deals of total², total × games and games²."""
    worst: tuple[float, int, int] = (math.inf, 0, 0)
    """The lowest payoff, with its match and set."""
    opening_games: Counter[bytes] = field(default_factory=Counter)
    opening_totals: defaultdict[bytes, float] = field(default_factory=lambda: defaultdict(float))

    def add(self, games: list[tuple[float, int, int]], opening: bytes) -> None:
        """Count the games of one deal."""
        total, count, (a, b, c) = sum([game[0] for game in games]), len(games), self.products
        self.sets += len({game[1:] for game in games})
        self.deals += 1
        self.games += count
        self.total += total
        self.products = a + total * total, b + total * count, c + count * count
        self.worst = min(self.worst, *games)
        self.opening_games[opening] += count
        self.opening_totals[opening] += total

    @property
    def mean(self) -> float:
        return self.total / self.games

    def error(self) -> tuple[float | None, int]:
        """Return the ratio estimator's (Cochran, 1977), and how many clusters it rests on.

        Several openings stand for others like them, so then each of those is a cluster.
        """
        (a, b, c), mean, clusters = self.products, self.mean, self.deals
        squares = a - 2 * mean * b + mean**2 * c
        if len(counts := self.opening_games) > 1:
            squares = sum((self.opening_totals[k] - mean * n) ** 2 for k, n in counts.items())
            clusters = len(counts)
        if clusters == 1:
            return None, 1
        squares = squares if squares > ROUNDING * a else 0.0
        return math.sqrt(squares * clusters / (clusters - 1)) / self.games, clusters


class Groups:
    """Takes sets, and is told to ``count`` whenever no deal among them will come again."""

    def __init__(self, game: Game, key: str, *, openings_repeat: bool) -> None:
        self.groups: defaultdict[tuple[str, object], Group] = defaultdict(Group)
        self.depends_on_play = False
        self._game, self._key, self._openings_repeat = game, key, openings_repeat
        self._limits: list[float] = []
        self._pending = defaultdict[tuple[str, Tag | None, bool, Deal], list[Any]](list)
        """By whether the value is a number too, since true equals 1."""

    def add(self, record: SetRecord, match: int, deal: int, bots: Mapping[int, str]) -> None:
        """Take a set's games of some entrants."""
        at = encode(self._game.position_of(record.legs[0].deal)) if self._openings_repeat else b""
        for entrant, bot in bots.items():
            for leg in record.legs:
                seat = leg.seats.index(entrant)
                if (value := dealt_tags(self._game, leg, seat).get(self._key)) is None:
                    value = played_tags(self._game, leg, seat).get(self._key)
                    self.depends_on_play |= value is not None and not self._is_set(record, seat)
                games = self._pending[bot, value, is_number(value), (deal, at)]
                games.append((leg.payoffs[seat], match, record.number))

    def count(self) -> None:
        self._limits = self._limits or _limits([v for _, v, *_ in self._pending if is_number(v)])
        clusters = defaultdict[tuple[str, object, Deal], list[Any]](list)
        for (bot, value, _, deal), games in self._pending.items():
            place: object = (bisect_left(self._limits, value),) if is_number(value) else value
            if len(self.groups) >= MAX_GROUPS and (bot, place) not in self.groups:
                place = value = OTHER_VALUES
            group = self.groups[bot, place]
            if value not in group.values:
                values: set[Any] = group.values | {value}
                group.values = {min(values), max(values)} if is_number(value) else values
            clusters[bot, place, deal] += games
        for (bot, place, (_, opening)), games in clusters.items():
            self.groups[bot, place].add(games, opening)
        self._pending.clear()

    def _is_set(self, record: SetRecord, seat: int) -> bool:
        """Return whether a referee program's tag is seen to be the same whoever has the seat."""
        if not record.legs[0].report or len(record.legs) == 1:
            return False
        return len({played_tags(self._game, leg, seat).get(self._key) for leg in record.legs}) == 1


def _limits(numbers: list[float]) -> list[float]:
    """Return the highest number of each range but the last."""
    if len(distinct := sorted(set(numbers))) <= FEW_NUMBERS:
        return distinct
    numbers.sort()
    return sorted({numbers[len(numbers) * n // RANGES] for n in range(1, RANGES)})
