"""Choosing a league's next tables for what they will teach.

A wrong order of two bots costs their true gap. The expected cost falls with the variance of their
estimated gap, at a rate that is high for near neighbours and for bots that are little known. Each
table is the one whose sets lower the whole cost most, given the tables already chosen.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from arena.stats.league_ratings import MIN_SETS, LeagueFit
from arena.stats.ratings import Vector, laplacian

SHORTEST = 8
"""The fewest sets in a match."""
GROWTH = 8
"""A match adds one set in so many to those of its least-played bot, and a round to the league's.
So the number of matches grows only with the logarithm of the games."""
OPENERS = 32
"""So many of the bots whose own ratings cost most are tried as a table's first."""
EVEN_SHARE = (0.3, 0.01)
"""For a ranking and for the best: a stake that all pairs share alike. It keeps every rating fit to
be shown, and ties the two ends of the scale together."""


def stakes(fit: LeagueFit, compared: Vector, contenders: Sequence[int] = ()) -> Vector:
    """Return how fast the cost of ordering each pair wrongly falls with the variance of its gap.

    Only the pairs that are ``compared`` cost anything. If the best of some ``contenders`` is
    sought, a pair costs only as far as one of the two may be the best.
    """
    even = compared / compared.sum()
    known = fit.gap_error if fit.dispersion else np.ones_like(compared)
    distance = ((fit.strength[:, None] - fit.strength) / known) ** 2 if fit.dispersion else known
    if contenders and fit.dispersion:
        chances = fit.chances(contenders)
        compared = compared * (chances[:, None] + chances)
    # However clear the order is, the pair that is least clear must keep a stake.
    nearest = distance.min(where=compared > 0, initial=np.inf)
    stake = compared * np.exp(np.minimum(nearest - distance, 0) / 2) / known
    return np.asarray(stake / stake.sum() + EVEN_SHARE[bool(contenders)] * even)


def choose_round(
    fit: LeagueFit, stake: Vector, field: Sequence[int], sizes: Iterator[int], most: int
) -> Counter[tuple[int, ...]]:
    """Return the tables of a round in order, with their sets, which add up to at most so many."""
    sets, played = fit.sets.sum(axis=1), fit.weight * fit.slope
    barred = np.where(np.isin(range(len(stake)), field), 0, -np.inf)
    inverse = fit.inverse.copy()
    effect = inverse @ laplacian(stake) @ inverse
    is_new = (barred == 0) & ~fit.repeats.any(axis=1)
    left = min(most, max(2 * SHORTEST, int(fit.weight.sum() / 2 / GROWTH)))
    tables: Counter[tuple[int, ...]] = Counter()

    def information(played: Vector, more: Vector) -> Vector:
        """Return what more play adds. Both are weights times slopes."""
        return more / (1 + fit.misfit * played) / (1 + fit.misfit * (played + more))

    def gains(bots: list[int]) -> Vector:
        """Return how far each set between one of some bots and any other would lower the cost."""
        lengths = np.maximum(SHORTEST, np.minimum(sets[bots, None], sets) // GROWTH)
        added = information(played[bots], lengths * fit.slope[bots]) * ~fit.repeats[bots]
        lowered, unknown = (
            x[bots, bots, None] + x.diagonal() - 2 * x[bots] for x in (effect, inverse)
        )
        gain = lowered * added / (1 + added * unknown) / lengths + barred
        gain[range(len(bots)), bots] = -np.inf
        return np.asarray(gain)

    while left >= (SHORTEST if tables else 1):
        # A newcomer is seated first, until it has played enough to be rated.
        waiting = is_new & (sets < MIN_SETS)
        able = np.flatnonzero(waiting if waiting.any() else barred == 0)
        openers = able[np.argsort(-effect[able, able])[:OPENERS]].tolist()
        first, second = divmod(int(gains(openers).argmax()), len(sets))
        table = [openers[first], second]
        for _ in range(next(sizes) - 2):
            table.append(int(gains(table).sum(axis=0).argmax()))
        length = min(left, max(SHORTEST, int(sets[table].min()) // GROWTH))
        tables[tuple(sorted(table))] += length
        left -= length
        sets[table] += length * (len(table) - 1)
        for a, b in combinations(table, 2):
            more = fit.slope[a, b] * length * 2 / len(table)
            _learn(inverse, effect, a, b, float(information(played[a, b], more)))
            played[a, b] = played[b, a] = played[a, b] + more
    return tables


def _learn(inverse: Vector, effect: Vector, a: int, b: int, added: float) -> None:
    """Update both matrices for more information on one gap (Sherman and Morrison, 1950)."""
    moved, felt = inverse[a] - inverse[b], effect[a] - effect[b]
    share = added / (1 + added * (moved[a] - moved[b]))
    cross = share * (felt - share * (felt[a] - felt[b]) / 2 * moved)
    effect -= np.array([moved, cross]).T @ np.array([cross, moved])
    inverse -= np.outer(moved, share * moved)
