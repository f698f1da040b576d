"""Telling sets that are played over again from equal sets that are honest samples.

Equal sets alone prove nothing: Kuhn poker has only a few, and draws them independently. A set is
no new evidence only if nothing random went into it. So the deal must come from a short list, or be
the only one, and the bots must play it as they did before. A book's openings are the exception:
they stand for others, so their repeats are worth less however the bots play them.
"""

from dataclasses import dataclass, field
from hashlib import blake2b
from itertools import combinations

from msgspec.json import encode

from arena.games.base import Game
from arena.stats.moments import Moments
from arena.stats.openings import Worth, draws_deals, worth_of
from arena.stats.seed_use import has_telling_scores
from protocol.records import GameRecord, SetRecord

MAX_DEALS = 4096
"""How many are remembered. Of more, a sample is, chosen by hash (Flajolet, 1990)."""
LIST_SHARE = 1 / 4
"""A list of deals stands for others like them, so bots must vary in this share of its replays."""
SINGLE_SHARE = 1 / 20
SINGLE_COUNT = 5
"""A single deal is the whole game, so there this share or count shows that the bots draw lots."""
MIN_REPLAYS = 500
"""How many replays it takes to give up on the bots ever varying."""
SPENT = 0.05
"""A book whose sets have fallen to this weight has only about this share left to tell."""


@dataclass(slots=True)
class DealHistory:
    """How the deals of one position have been played."""

    gaps: list[Moments]
    """Of the scores of each two entrants."""
    latest: dict[int, int] = field(default_factory=dict)
    """A hash of the latest set, by that of its deal and seating."""
    plays: int = 0
    replays: int = 0
    """The plays that could be compared with an earlier one."""
    departures: int = 0
    """The replays that went otherwise than the play before."""


class Repeats:
    """Follows a match's sets, in order, for as long as they might be repeats."""

    def __init__(self, game: Game, *, watching: bool = True) -> None:
        self.watching = watching
        """False once the sets are known to be independent draws."""
        self._game = game
        self._drawn: bool | None = None
        """Whether chance picks the deals."""
        self._first_deal: bytes | None = None
        self._listed = (game.distinct_deals or 1) > 1
        self._deals: dict[int, DealHistory] = {}
        self._latest: dict[tuple[int, ...], tuple[list[GameRecord], DealHistory, int]] = {}
        """The last set of each seating, while there is only one deal."""
        self._stride = 1
        """One deal in so many is remembered."""
        self._plays = self._replays = self._departures = 0

    @property
    def repeating(self) -> bool:
        """Whether the bots play a deal the same way whenever it comes round."""
        share = LIST_SHARE if self._listed else SINGLE_SHARE
        return self.watching and self._departures < share * self._replays

    @property
    def is_book(self) -> bool:
        """Whether the deals are a list that is gone through in turn."""
        return self._listed and not self._drawn

    @property
    def remembered(self) -> int:
        """How many deals ``worth`` has to go through."""
        return len(self._deals)

    def worth(self) -> Worth:
        """Return what the sets are worth, for the two entrants of whom they tell least."""
        if not (self.repeating or self.is_book) or self._plays == len(self._deals):
            return Worth()
        pairs = zip(*(each.gaps for each in self._deals.values()))
        weight, deals = min(worth_of(gaps, alike=self.repeating) for gaps in pairs)
        return Worth(weight, deals and deals * self._stride)

    @property
    def distinct(self) -> int:
        """How many openings a book dealt, or else how many sets were no repeat of a play before."""
        sets = self._plays - self._replays + self._departures
        return (len(self._deals) if self.is_book else sets) * self._stride

    @property
    def is_exact(self) -> bool:
        """Whether ``distinct`` is just the number of different openings or sets."""
        plays = sum(len(each.latest) for each in self._deals.values())
        return self._stride == 1 and (self.is_book or self.distinct == plays)

    def is_exhausted(self, weight: float) -> bool:
        """Return whether sets have repeated so long that more would add next to nothing."""
        is_long = self._replays >= max(MIN_REPLAYS, len(self._deals))
        return is_long and (self.repeating or weight < SPENT)

    def add(self, record: SetRecord, scores: list[float]) -> None:
        """Take the next set. It is needed only while ``watching``."""
        legs, game = record.legs, self._game
        # The quickest games that stay watched repeat a single deal, so spare them the hashes.
        latest = self._latest.get(legs[0].seats)
        if latest and legs == latest[0]:
            _, history, dealt = latest
            self._count(history, dealt, history.latest[dealt], scores)
            return
        if self._drawn is None:
            self._drawn = draws_deals(game, len(scores))
        is_fresh = self._drawn and game.distinct_deals is None
        # A drawn deal that all can see may yet change nothing, like a seed that the rules ignore.
        if is_fresh and (game.hidden or not any(map(_shows_play, legs))):
            self.watching = False
            return
        deal = b"" if is_fresh else encode(legs[0].deal)
        if self._first_deal is None:
            self._first_deal = deal
        self._listed |= deal != self._first_deal
        self._latest.pop(legs[0].seats, None)
        position = deal and encode(game.position_of(legs[0].deal))
        key = int.from_bytes(blake2b(position, digest_size=8).digest())
        if key % self._stride == 0:
            if key not in self._deals:
                self._deals[key] = DealHistory([Moments() for _ in combinations(scores, 2)])
            dealt, play = hash((deal, legs[0].seats)), _hash_of(legs)
            self._count(self._deals[key], dealt, play, scores)
            if play is not None and not self._listed:
                self._latest[legs[0].seats] = legs, self._deals[key], dealt
        while len(self._deals) > MAX_DEALS:
            self._halve_sample()
        # A referee program's seeds are fresh, so if one gives other scores, they all may.
        if not self._listed and self._departures >= (1 if game.external else SINGLE_COUNT):
            self.watching = False

    def _count(
        self, history: DealHistory, dealt: int, play: int | None, scores: list[float]
    ) -> None:
        self._plays += 1
        history.plays += 1
        for gap, (a, b) in zip(history.gaps, combinations(scores, 2)):
            gap.add(a - b)
        if play is None:
            return
        if dealt in history.latest:
            self._replays += 1
            history.replays += 1
            if play != history.latest[dealt]:
                self._departures += 1
                history.departures += 1
        history.latest[dealt] = play

    def _halve_sample(self) -> None:
        self._stride *= 2
        kept = self._deals = {k: each for k, each in self._deals.items() if k % self._stride == 0}
        self._latest.clear()
        self._plays = sum(each.plays for each in kept.values())
        self._replays = sum(each.replays for each in kept.values())
        self._departures = sum(each.departures for each in kept.values())


def _shows_play(leg: GameRecord) -> bool:
    """Return whether a record holds enough to tell its game from another."""
    return bool(leg.actions) or has_telling_scores(leg)


def _hash_of(legs: list[GameRecord]) -> int | None:
    """Return a hash of a set's play, unless the machine's own trouble may have changed it."""
    if any(each.reason in ("late", "crash") for leg in legs for each in leg.forfeits or ()):
        return None
    return hash(
        encode([(leg.actions, leg.payoffs, leg.report and leg.report.scores) for leg in legs])
    )
