"""Telling sets that are played over again from equal sets that are honest samples.

Equal sets alone prove nothing: Kuhn poker has only a few, and draws them independently. A set is
no new evidence only if nothing random went into it. So the deal must come from a short list, or be
the only one, and the bots must play it as they did before.
"""

from dataclasses import dataclass
from hashlib import blake2b
from random import Random

from msgspec.json import encode

from arena.games.base import Game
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


@dataclass(slots=True)
class DealHistory:
    """How one deal has been played, from one seating."""

    latest: int | None = None
    """A hash of its latest set."""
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
        self._first_deal: bytes | None = None
        self._listed = False
        self._deals: dict[int, DealHistory] = {}
        self._latest: dict[tuple[int, ...], tuple[list[GameRecord], DealHistory]] = {}
        """The last set of each seating, while there is only one deal."""
        self._stride = 1
        """One deal in so many is remembered."""
        self._plays = self._replays = self._departures = self._squared_plays = 0

    @property
    def repeating(self) -> bool:
        """Whether the bots play a deal the same way whenever it comes round."""
        share = LIST_SHARE if self._listed else SINGLE_SHARE
        return self.watching and self._departures < share * self._replays

    @property
    def weight(self) -> float:
        """What a set is worth as evidence. The repeats of a deal are one cluster (Kish, 1965)."""
        return self._plays / self._squared_plays if self.repeating else 1.0

    @property
    def distinct(self) -> int:
        """How many sets were no repeat of their deal's play before."""
        return (self._plays - self._replays + self._departures) * self._stride

    @property
    def is_exact(self) -> bool:
        """Whether ``distinct`` is just the number of different sets."""
        return self._stride == 1 and self.distinct == len(self._deals)

    @property
    def exhausted(self) -> bool:
        """Whether the bots have repeated so long that more sets would add next to nothing."""
        return self._replays >= max(MIN_REPLAYS, len(self._deals)) and self.repeating

    def add(self, record: SetRecord) -> None:
        """Take the next set. It is needed only while ``watching``."""
        legs = record.legs
        # The quickest games that stay watched repeat a single deal, so spare them the hashes.
        latest = self._latest.get(legs[0].seats)
        if latest and legs == latest[0]:
            self._count(latest[1], latest[1].latest)
            return
        if self._drawn is None:
            self._drawn = _draws_deals(self._game, len(legs[0].seats))
        # A drawn deal that all can see may yet change nothing, like a seed that the rules ignore.
        if self._drawn and (self._game.hidden or not any(map(_shows_play, legs))):
            self.watching = False
            return
        deal = b"" if self._drawn else encode(legs[0].deal)
        if self._first_deal is None:
            self._first_deal = deal
        self._listed |= deal != self._first_deal
        self._latest.pop(legs[0].seats, None)
        key = int.from_bytes(blake2b(deal + encode(legs[0].seats), digest_size=8).digest())
        if key % self._stride == 0:
            history, play = self._deals.setdefault(key, DealHistory()), _hash_of(legs)
            self._count(history, play)
            if play is not None and not self._listed:
                self._latest[legs[0].seats] = legs, history
        while len(self._deals) > MAX_DEALS:
            self._halve_sample()
        # A referee program's seeds are fresh, so if one gives other scores, they all may.
        if not self._listed and self._departures >= (1 if self._game.external else SINGLE_COUNT):
            self.watching = False

    def _count(self, history: DealHistory, play: int | None) -> None:
        self._plays += 1
        self._squared_plays += 2 * history.plays + 1
        history.plays += 1
        if play is None:
            return
        if history.latest is not None:
            self._replays += 1
            history.replays += 1
            if play != history.latest:
                self._departures += 1
                history.departures += 1
        history.latest = play

    def _halve_sample(self) -> None:
        self._stride *= 2
        kept = self._deals = {k: each for k, each in self._deals.items() if k % self._stride == 0}
        self._latest.clear()
        self._plays = sum(each.plays for each in kept.values())
        self._squared_plays = sum(each.plays**2 for each in kept.values())
        self._replays = sum(each.replays for each in kept.values())
        self._departures = sum(each.departures for each in kept.values())


def _draws_deals(game: Game, players: int) -> bool:
    """Return whether a game's deals are its own luck, and not a list or a single deal."""
    if game.distinct_deals is not None:
        return False
    rng = Random(0)
    before = rng.getstate()
    game.numbered_deal(0, rng, players)
    return rng.getstate() != before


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
