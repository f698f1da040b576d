"""What sets are worth once a book has dealt the same openings again.

A book stands for all openings like its own. If each suits one bot a little, playing it again
measures that better, but says nothing new of other openings. So its sets are one cluster.
"""

import math
from collections.abc import Collection, Iterable
from random import Random
from typing import NamedTuple

from msgspec.json import encode

from arena.conditions.pairing import Seeds
from arena.games.base import Game
from arena.stats.moments import Moments
from protocol.records import MatchSpec

SEARCHED = 4096
"""How many deals are looked at to find the end of a list that the game does not declare."""


class Worth(NamedTuple):
    weight: float = 1.0
    """How many independent sets each one counts for."""
    deals: float | None = None
    """If deals came again, how many equally used ones they are worth (Kish, 1965)."""


def worth_of(clusters: Collection[Moments], *, alike: bool = False) -> Worth:
    """Return the worth that gives a mean its cluster-robust error (Liang and Zeger, 1986).

    It is never more than all the sets, nor less than their deals. It is just that if the sets of
    a deal are known to be ``alike``.
    """
    sets = sum(each.count for each in clusters)
    if sets == len(clusters):
        return Worth()
    deals = sets**2 / sum(each.count**2 for each in clusters)
    mean = sum(each.count * each.mean for each in clusters) / sets
    within = sum((each.count - 1) * each.variance for each in clusters)
    if alike or not within or deals == 1:
        return Worth(deals / sets, deals)
    squares = within + sum(each.count * (each.mean - mean) ** 2 for each in clusters)
    between = sum((each.count * (each.mean - mean)) ** 2 for each in clusters) * deals / (deals - 1)
    independent = 1 + sets * squares / between if between else sets
    return Worth(min(max(independent, deals), sets) / sets, deals)


def draws_deals(game: Game, players: int) -> bool:
    """Return whether a game's deals are its own luck, and not a list or a single deal."""
    rng = Random(0)
    before = rng.getstate()
    game.numbered_deal(0, rng, players)
    return rng.getstate() != before


def book_size(game: Game, players: int) -> float:
    """Return how many openings a game's deals come from: no end, if they are drawn or only one."""
    size = game.distinct_deals or 1
    if not (game.distinct_deals or draws_deals(game, players)):
        deals = (game.numbered_deal(number, Random(0), players) for number in range(SEARCHED))
        size = len({encode(game.position_of(deal)) for deal in deals})
    return size if game.distinct_deals == size > 1 or 1 < size < SEARCHED else math.inf


def opening_numbers(game: Game, match: MatchSpec, deals: Iterable[int]) -> list[int] | None:
    """Number the openings of some of a match's deals, from 0, if its book repeats any."""
    players, seeds = len(match.bots), Seeds(match.seed or "")
    if (game.distinct_deals or 1) == 1 or draws_deals(game, players):
        return None
    known: dict[bytes, int] = {}
    positions = (encode(game.position_of(seeds.deal(game, deal, players))) for deal in deals)
    numbers = [known.setdefault(position, len(known)) for position in positions]
    return numbers if len(known) < len(numbers) else None
