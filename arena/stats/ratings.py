"""Ratings from many matches that were played on the same deals.

Such matches are not independent: a deal that suits a bot suits it against everyone. So each match
is kept as sums over blocks of deals, and the intervals come from the spread between the blocks.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.stats.elo import ELO_PER_LOGIT
from arena.stats.intervals import unseen_distance
from arena.stats.moments import margin
from protocol.records import Interval

Vector = NDArray[np.float64]
BLOCKS = 100
TIE_DIGITS = 9
MAX_NEWTON_STEPS = 200
MAX_LOGITS = 30.0
"""Beyond it, a chance of winning would round to 1."""


class Estimate(NamedTuple):
    value: float
    margin: float | None
    """Half the width of the 95% interval. It takes two blocks."""


class Sample:
    """One bot's scores in one match of so many sets. Sets of the same opening share a block."""

    def __init__(self, sets: int, openings: Sequence[int] | None = None) -> None:
        self.sets, self._openings = sets, openings or range(sets)
        self._distinct = max(openings) + 1 if openings else sets
        self._sums, self._sizes = ([0.0] * min(BLOCKS, self._distinct) for _ in range(2))

    def add(self, number: int, score: float) -> None:
        """Add the score of the set of this number to its block."""
        block = self._openings[number] * len(self._sums) // self._distinct
        self._sums[block] += score
        self._sizes[block] += 1

    @property
    def mean(self) -> float:
        return sum(self._sums) / self.sets

    def sizes(self) -> Vector:
        """Return how many sets each block has."""
        return np.array(self._sizes)

    def deviations(self) -> Vector:
        """Return how far each block moved the mean."""
        return np.asarray((self._sums - self.mean * self.sizes()) / self.sets, np.float64)


def average(samples: Sequence[Sample], bounds: Interval) -> Estimate:
    """Return the mean of several matches' means, of scores that can reach the bounds."""
    deviations = np.sum([sample.deviations() for sample in samples], axis=0) / len(samples)
    mean = math.fsum(sample.mean for sample in samples) / len(samples)
    half = _margin(float(np.sum(deviations**2)), len(deviations))
    if half is None:
        return Estimate(mean, None)
    # Blocks that nearly all scored the same show too little variance, as such sets do in a match.
    sets = samples[0].sets
    steps = np.diff(sets * deviations / samples[0].sizes()).round(TIE_DIGITS)
    changes = int(np.count_nonzero(steps))
    room, seen = max(mean - bounds[0], bounds[1] - mean), sets * float(np.abs(deviations).max())
    return Estimate(mean, max(half, unseen_distance(sets, room, seen, changes)))


def _margin(squares: float, blocks: int) -> float | None:
    return margin(math.sqrt(squares * blocks / (blocks - 1)), blocks) if blocks > 1 else None


def laplacian(weights: Vector) -> Vector:
    """Return the matrix of the form that sums each pair's weight times its squared gap."""
    return np.asarray(np.diag(weights.sum(axis=1)) - weights)


def expected_leads(strength: Vector, logistic: bool) -> tuple[Vector, Vector]:
    """Return each bot's expected lead over each other, and how fast that grows with their gap.

    On the logistic curve a lead is the chance of winning less ½. Otherwise it is the gap itself.
    """
    gaps = strength[:, None] - strength
    if not logistic:
        return gaps, np.ones_like(gaps)
    leads = np.tanh(np.clip(gaps, -MAX_LOGITS, MAX_LOGITS) / 2) / 2
    return leads, 0.25 - leads**2


def fit_strengths(
    played: Vector, leads: Vector, level: Vector | float, logistic: bool = True
) -> tuple[Vector, Vector]:
    """Return the strengths that explain each bot's total lead, and their inverse information.

    ``played`` has how much each pair played. ``level`` averages each group of bots that those games
    link, and each group's strengths average zero.
    """
    strength, met = np.zeros(len(leads)), played > 0
    for _ in range(MAX_NEWTON_STEPS):
        expected, slope = expected_leads(strength, logistic)
        information = laplacian(played * slope) + level
        step = np.linalg.solve(information, leads - (played * expected).sum(axis=1))
        # Newton's step is safe while no pair's log-odds move by more than 1. A line needs only one.
        longest = np.abs(step[:, None] - step).max(where=met, initial=0) if logistic else 0.0
        strength += step / max(1.0, longest)
        if longest < 1e-9:
            break
    return strength, np.linalg.inv(information) - level


def bradley_terry(
    matches: Mapping[tuple[str, str], Sample], games: int, anchor: tuple[str, float] | None = None
) -> dict[str, Estimate]:
    """Return Elo ratings, from the first bot's scores in each pair's match.

    They average zero, unless an anchor fixes one bot's. Margins are then of the distance from it.
    Each bot also has about one virtual draw, shared among its opponents, which keeps a perfect
    score finite. The covariance is the sandwich estimate (White, 1982) over blocks.
    """
    if not matches:
        return {}
    names = sorted({name for pair in matches for name in pair})
    index = {name: place for place, name in enumerate(names)}
    a, b = np.array([[index[name] for name in pair] for pair in matches]).T
    opponents = np.bincount([*a, *b])
    virtual = (1 / opponents[a] + 1 / opponents[b]) / 2
    leads = games * (np.array([sample.mean for sample in matches.values()]) - 0.5)

    def per_bot(per_match: Vector) -> Vector:
        total = np.zeros((len(names), *per_match.shape[1:]))
        np.add.at(total, a, per_match)
        np.subtract.at(total, b, per_match)
        return total

    def per_pair(per_match: Vector) -> Vector:
        matrix = np.zeros((len(names), len(names)))
        matrix[a, b] = matrix[b, a] = per_match
        return matrix

    level = np.zeros((len(names), len(names)))
    for group in groups(link for pair in matches for link in (pair, pair[::-1])):
        level[np.ix_(*[[index[name] for name in group]] * 2)] = 1 / len(group)
    strength, inverse = fit_strengths(per_pair(games + virtual), per_bot(leads), level)

    if anchor:
        fixed = index[anchor[0]]
        strength += anchor[1] / ELO_PER_LOGIT - strength[fixed]
        inverse = inverse - inverse[fixed]
    # How far each block moved each rating. The virtual draws add the variance of fair coins.
    moves = inverse @ per_bot(games * np.array([each.deviations() for each in matches.values()]))
    squares = (moves**2).sum(axis=1) + np.diag(
        inverse @ laplacian(per_pair(virtual / 4)) @ inverse.T
    )
    return {
        name: Estimate(
            round(ELO_PER_LOGIT * float(strength[i]), 6) + 0.0,
            _margin(ELO_PER_LOGIT**2 * float(squares[i]), moves.shape[1]),
        )
        for name, i in index.items()
    }


def against_field(matches: Sequence[Mapping[str, Sample]]) -> dict[str, Estimate]:
    """Return the means that linked bots would have in a whole round robin, by least squares.

    A bot's lead over its table is taken to be its strength less the table's. The fit is linear, so
    it also gives how far each block moved it.
    """
    index = {name: place for place, name in enumerate(sorted({x for m in matches for x in m}))}
    tables = np.array([[np.append(x.mean, x.deviations()) for x in m.values()] for m in matches])
    bots, seats = len(index), tables.shape[1]
    met, (own, levels) = np.zeros((bots, bots)), np.zeros((2, bots, tables.shape[2]))
    for match, table in zip(matches, tables):
        at = [index[name] for name in match]
        met[np.ix_(at, at)] += 1 / seats
        own[at] += table
        levels[at] += table.mean(axis=0)
    leads = np.linalg.solve(laplacian(met) + 1, own - levels) * (1 - 1 / seats) / (1 - 1 / bots)
    rows = (levels / met.sum(axis=1, keepdims=True) + leads).tolist()
    return {
        name: Estimate(mean, _margin(math.hypot(*moves) ** 2, len(moves)))
        for name, (mean, *moves) in zip(index, rows)
    }


def instant_runoff(matches: Sequence[Mapping[str, float]]) -> dict[str, int]:
    """Return places by the ACPC's bankroll instant run-off, given each match's means by bot.

    Whoever won least goes out, and its matches stop counting. So it pays to beat the strong, and
    not to milk the weak. Bots that tie go out together, and the last table is ranked as it stands.
    """
    places: dict[str, int] = {}
    totals = {name: 0.0 for match in matches for name in match}
    while totals:
        won: dict[str, list[float]] = {name: [] for name in totals}
        for match in matches:
            for name, mean in match.items():
                won[name].append(mean)
        if matches:
            totals = {name: round(math.fsum(means), TIE_DIGITS) for name, means in won.items()}
        least = min(totals.values())
        going = {name for name, total in totals.items() if total == least}
        totals = {name: total for name, total in totals.items() if name not in going}
        places |= dict.fromkeys(going, len(totals) + 1)
        matches = [match for match in matches if going.isdisjoint(match)]
    return places


def groups(links: Iterable[tuple[str, str]]) -> list[list[str]]:
    """Return the names in groups, within which one-way links lead from each to every other.

    >>> groups([("a", "b"), ("b", "a"), ("b", "c")])
    [['a', 'b'], ['c']]
    """
    onward: defaultdict[str, set[str]] = defaultdict(set)
    back: defaultdict[str, set[str]] = defaultdict(set)
    for start, end in links:
        onward[start].add(end)
        back[end].add(start)
    found, left = [], onward.keys() | back.keys()
    while left:
        group = _reached(min(left), onward, left) & _reached(min(left), back, left)
        found.append(sorted(group))
        left -= group
    return found


def _reached(start: str, links: Mapping[str, set[str]], within: set[str]) -> set[str]:
    reached, edge = {start}, {start}
    while edge := ({end for name in edge for end in links[name]} & within) - reached:
        reached |= edge
    return reached
