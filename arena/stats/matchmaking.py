"""Choosing a league's next tables for what they will teach.

A wrong order of two bots costs their true gap. The expected cost falls with the variance of their
estimated gap, at a rate that is high for near neighbours and for bots that are little known. Each
table is the one whose sets lower the whole cost most, given the tables already chosen.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.blas import dger

from arena.stats.league_ratings import DRAWS, MIN_SETS, LeagueFit
from arena.stats.ratings import Vector, laplacian

Places = NDArray[np.intp]
SHORTEST = 4
"""The fewest sets in a match."""
GROWTH = 8
"""A match adds one set in so many to those of its least-played bot, and a round to the league's.
So the number of matches grows only with the logarithm of the games."""
OPENERS = 32
"""So many of the bots whose own ratings cost most are tried as a table's first."""
EVEN_SHARE = (0.3, 0.01)
"""For a ranking and for the best: a stake that all pairs share alike. It keeps every rating fit to
be shown, and ties the two ends of the scale together."""


def _stakes(fit: LeagueFit, compared: Vector, contenders: Sequence[int]) -> Vector:
    """Return how fast the cost of ordering each pair wrongly falls with the variance of its gap.

    That is the density of a tie. If only the best matters, it must be a tie for first place, and
    under Gumbel errors the density of that is as the product of the two bots' chances.
    """
    stake = compared
    if fit.dispersion and contenders:
        chances = fit.chances(contenders) + DRAWS**-2  # However clear the best is, a stake remains.
        stake = compared * np.outer(chances, chances) / fit.gap_error
    elif fit.dispersion:
        distance = ((fit.strength[:, None] - fit.strength) / fit.gap_error) ** 2
        nearest = distance.min(where=compared > 0, initial=np.inf)  # Or all could round to 0.
        stake = compared * np.exp(np.minimum(nearest - distance, 0) / 2) / fit.gap_error
    even = EVEN_SHARE[bool(contenders)] * compared / compared.sum()
    return np.asarray(stake / stake.sum() + even)


def choose_round(
    fit: LeagueFit,
    compared: Vector,
    field: Sequence[int],
    sizes: Iterator[int],
    most: int,
    contenders: Sequence[int] = (),
) -> Counter[tuple[int, ...]]:
    """Return the tables of a round in order, with their sets, which add up to at most so many.

    Only the order of the pairs that are ``compared`` matters, or the best of some ``contenders``.
    """
    sets, slope = fit.sets.sum(axis=1), fit.slope * ~fit.spent
    played = fit.weight * slope
    barred = np.where(np.isin(range(len(sets)), field), 0, -np.inf)
    inverse = fit.inverse.copy()
    effect = inverse @ laplacian(_stakes(fit, compared, contenders)) @ inverse
    is_new = (barred == 0) & ~fit.spent.any(axis=1)
    # A hopeless bot needs the sets for an interval only once they hold up the naming of the best.
    needed = SHORTEST if contenders and fit.leader(contenders) is None else MIN_SETS
    left = min(most, max(2 * SHORTEST, len(field), int(fit.weight.sum() / 2 / GROWTH)))
    tables: Counter[tuple[int, ...]] = Counter()

    def information(a: Places | int, b: slice | int, length: Vector | float) -> Vector:
        """Return what more sets add to what is known of some gaps."""
        more = length * slope[a, b]
        if not fit.misfit:
            return np.asarray(more)
        before = 1 + fit.misfit * played[a, b]
        return np.asarray(more / before / (before + fit.misfit * more))

    def gains(bots: Places) -> Vector:
        """Return how far each set between one of some bots and any other would lower the cost."""
        length = np.minimum(lengths[bots, None], lengths)
        added = information(bots, slice(None), length)
        lowered, unknown = (
            x[bots, bots, None] + x.diagonal() - 2 * x[bots] for x in (effect, inverse)
        )
        gain = lowered * added / (1 + added * unknown) / length + barred
        gain[np.arange(len(bots)), bots] = -np.inf
        return np.asarray(gain)

    while left >= (SHORTEST if tables else 1):
        lengths = np.maximum(SHORTEST, sets // GROWTH)
        waiting = is_new & (sets < needed)  # A newcomer is seated first.
        able = np.flatnonzero(waiting if waiting.any() else barred == 0)
        openers = able[np.argsort(-effect[able, able])[:OPENERS]]
        first, second = divmod(int(gains(openers).argmax()), len(sets))
        table = [int(openers[first]), second]
        for _ in range(next(sizes) - 2):
            table.append(int(gains(np.array(table)).sum(axis=0).argmax()))
        length = min(left, int(lengths[table].min()))
        tables[tuple(sorted(table))] += length
        left -= length
        sets[table] += length * (len(table) - 1)
        weight = length * 2 / len(table)
        for a, b in combinations(table, 2):
            _learn(inverse, effect, a, b, float(information(a, b, weight)))
            played[a, b] = played[b, a] = played[a, b] + weight * slope[a, b]
    return tables


def _learn(inverse: Vector, effect: Vector, a: int, b: int, added: float) -> None:
    """Update both matrices for more information on one gap (Sherman and Morrison, 1950).

    BLAS adds an outer product in place, to a matrix that is stored by columns.
    """
    moved, felt = inverse[a] - inverse[b], effect[a] - effect[b]
    share = added / (1 + added * (moved[a] - moved[b]))
    cross = felt - share * (felt[a] - felt[b]) / 2 * moved
    for matrix, x, y in (effect, moved, cross), (effect, cross, moved), (inverse, moved, moved):
        dger(-share, x, y, a=matrix.T, overwrite_a=True)
