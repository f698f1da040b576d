"""Turning a match's plan into sets: their deals, legs and seeds."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache, partial
from random import Random

from msgspec import Raw

from arena.conditions.pairing import Leg, Seeds, legs
from arena.games.base import Deal, Game
from protocol.records import GameRecord, MatchSpec


@dataclass(slots=True)
class OpenSet:
    """A set with games still to finish."""

    number: int
    deal_number: int
    deal: Deal
    params: list[Raw]
    """Each entrant's, encoded once for all its turns."""
    seeds: list[int]
    """By hand. Empty if each leg has its own."""
    legs: list[Leg]
    games: list[GameRecord] = field(default_factory=list)
    """Those begun."""
    finished: int = 0


class SetDealer:
    """Everything that it draws depends only on the match's seed and the set's number."""

    def __init__(
        self, spec: MatchSpec, game: Game, plan: Iterator[tuple[int, int, list[Raw]]]
    ) -> None:
        assert spec.seed is not None
        self._spec, self._game, self._plan = spec, game, plan
        self._seeds = Seeds(spec.seed)
        self._players = range(len(spec.bots))
        self._legs = lru_cache(partial(legs, game, spec.pairing, len(spec.bots)))
        self._last: OpenSet | None = None

    def current(self, limit: int) -> OpenSet | None:
        """Return the set whose next game is due. Once past the limit, no other is dealt."""
        last = self._last
        if last and len(last.games) < len(last.legs):
            return last
        if (last and last.number >= limit) or (planned := next(self._plan, None)) is None:
            return None
        number, deal_number, params = planned
        if last and last.deal_number == deal_number:
            deal, seeds = last.deal, last.seeds
        else:
            deal = self._seeds.deal(self._game, deal_number, len(self._players), self._spec.redeals)
            seeds = self._bot_seeds(f"deal {deal_number}") if self._spec.common_seeds else []
        ways = self._legs(*self._seeds.seating(self._game, self._spec, deal_number))
        self._last = OpenSet(number, deal_number, deal, params, seeds, ways)
        return self._last

    def leg_seeds(self, open_set: OpenSet, leg: int) -> list[int]:
        """Return the bots' seeds by hand, for a match without common seeds."""
        return self._bot_seeds(f"set {self._spec.first_deal + open_set.number} leg {leg}")

    def luck_rng(self, open_set: OpenSet) -> Random:
        return Random(self._seeds.secret(f"luck {open_set.deal_number}"))

    def _bot_seeds(self, occasion: str) -> list[int]:
        return [self._seeds.shared(f"{occasion} hand {hand}") for hand in self._players]
