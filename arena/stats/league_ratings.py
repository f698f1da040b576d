"""Ratings from sets on fresh deals, at tables that were chosen by the results so far.

All that is kept of the games is a few sums for each pair of bots. The model is in
docs/measuring/statistics.md.
"""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np
from msgspec import Struct
from scipy.linalg import eigh
from scipy.special import chdtri, ndtr

from arena.stats import spread
from arena.stats.ratings import Vector, expected_leads, fit_strengths, laplacian
from arena.stats.repeats import SPENT

PRIOR_SETS = 8
"""A pair's variance is pulled towards the league's, as if by so many sets."""
MIN_SETS = 30
"""A bot with fewer has too rough a variance for an interval."""
VIRTUAL_SETS = (0.001, 0.5)
"""For payoffs and for wins: each bot's drawn sets against all others alike. They link the bots, and
keep a perfect score finite."""
MISFIT_LEVEL = 0.001
DOUBT = 0.002
"""The rivals' chances must add up to less before a leader is named. Looking after every round
gives luck many tries, and this is what keeps the errors under 5% even among equal bots."""
DRAWS = 2000


class Pair(Struct, array_like=True, gc=False):
    """Sums over the sets in which two bots sat at one table, of the first one's lead."""

    sets: int = 0
    weight: float = 0.0
    """A table of k has k - 1 free scores, so each of its pairs counts 2/k (Rücker, 2012)."""
    lead: float = 0.0
    squares: float = 0.0
    games: int = 0
    repeated: int = 0
    """The sets of matches that played one game over again. Together they count as one."""

    def add(self, other: "Pair") -> None:
        self.sets += other.sets
        self.games += other.games
        self.weight += other.weight
        self.lead += other.lead
        self.squares += other.squares
        self.repeated += other.repeated


def table_pairs(leads: Vector) -> dict[tuple[int, int], Pair]:
    """Return the sums for each pair of places at a table, given each set's matrix of leads."""
    sets, seats = leads.shape[:2]
    sums, squares = 2 / seats * leads.sum(axis=0), 2 / seats * (leads**2).sum(axis=0)
    return {
        (a, b): Pair(sets, 2 / seats * sets, float(sums[a, b]), float(squares[a, b]))
        for a, b in combinations(range(seats), 2)
    }


def leads_of(payoffs: Vector, logistic: bool) -> Vector:
    """Return each set's leads, given the payoffs by set, leg and bot.

    In a game of wins or ranks, a lead is how often one bot finished above the other, less ½. In
    any other, it is scaled so that a rating is a payoff against average bots at any size of table.
    """
    gaps, seats = payoffs[..., None] - payoffs[..., None, :], payoffs.shape[-1]
    leads = np.sign(gaps) / 2 if logistic and seats > 2 else gaps * (seats - 1) / seats
    return np.asarray(leads.mean(axis=1))


class LeagueFit:
    """The strengths of bots that are numbered from 0, in log-odds or in the game's unit.

    ``book`` is how many openings the deals come from.
    """

    def __init__(
        self, bots: int, pairs: Mapping[tuple[int, int], Pair], logistic: bool, book: float = np.inf
    ) -> None:
        sums = np.zeros((5, bots, bots))
        if pairs:
            a, b = np.array(list(pairs)).T
            rows = [(p.sets, p.weight, p.lead, p.squares, p.repeated) for p in pairs.values()]
            sums[:, a, b] = sums[:, b, a] = np.array(rows).T
            sums[2, b, a] *= -1
        counted = 1 - np.maximum(sums[4] - 1, 0) / np.maximum(sums[0], 1)
        self.sets, self.weight, lead, squares = sums[:4] * counted
        met, sets = self.sets > 0, self.sets.sum(axis=1)
        self.spent = (counted < SPENT) | (SPENT * np.minimum.outer(sets, sets) > book)
        """The pairs of which more sets would tell next to nothing."""
        self.lead = lead / np.where(met, self.weight, 1)
        """Each pair's mean."""
        virtual = VIRTUAL_SETS[logistic] * (1 - np.eye(bots)) / max(bots - 1, 1)
        self.strength, inverse = fit_strengths(
            self.weight + virtual, lead.sum(axis=1), 1 / bots, logistic
        )
        expected, self.slope = expected_leads(self.strength, logistic)

        scatter = np.maximum(squares - lead * self.lead, 0)
        scatter *= self.sets / np.where(met, self.weight, 1)
        freedom = np.maximum(self.sets - 1, 0)
        prior = PRIOR_SETS * logistic  # Of tosses of a coin. A payoff has no scale to assume.
        self.dispersion = (scatter.sum() + prior) / ((freedom * self.slope).sum() + prior or 1)
        """A set's variance, over the slope."""
        self.variance = (scatter + PRIOR_SETS * self.dispersion * self.slope) / (
            freedom + PRIOR_SETS
        )
        """Of each pair's lead in one set."""
        self.lead_error = np.sqrt(self.variance * (1 / np.maximum(self.sets, 1) + 1 / book))
        self.misfit: float
        """The variance by which pairs truly depart from their gaps, over the dispersion."""
        self.misfit, unproven = self._misfit(self.lead - expected) if self.dispersion else (0, 0)

        # The more they depart, the less it helps to play a pair often, until all count alike.
        kept = 1 / (1 + self.misfit * self.weight * self.slope)
        if self.misfit:
            virtual *= kept.min()
            self.strength, inverse = fit_strengths(
                kept * self.weight + virtual, (kept * lead).sum(axis=1), 1 / bots, logistic
            )
            self.slope = expected_leads(self.strength, logistic)[1]
        departure = self.misfit * self.dispersion
        noise = self.weight * self.variance + departure * (self.weight * self.slope) ** 2
        noise = kept**2 * noise + virtual * self.dispersion * self.slope
        # The departures that a whole round robin would keep are part of the rating, and no error.
        own = departure / bots * (np.eye(bots) - 1 / bots)
        # A book stands for other openings. At worst, all of a set's variance comes from how its
        # opening suits each bot, whoever it meets, and no number of sets averages that out.
        slope = np.average(self.slope, axis=1, weights=self.weight + 1e-9)
        suited = np.diag(self.dispersion / (2 * book * slope))
        # Bots with no games have equal eigenvalues, on which numpy's routine may not converge.
        values, axes = eigh(inverse @ laplacian(noise) @ inverse - own + suited)
        # Tables of neighbours stretch the scale, since a gap that luck has widened is played no
        # more. A posterior is immune to how its data were chosen, given a fitting prior: here, that
        # bots are spread as these are.
        values, known = np.maximum(values, 0), self.strength[met.any(axis=1)]
        # Departures too small to prove still bias the ratings of bots that met mostly neighbours.
        doubt = laplacian(unproven * self.dispersion * (self.weight * self.slope) ** 2)
        self._covariance = (axes * values) @ axes.T + inverse @ doubt @ inverse
        """Intervals take no credit for the prior, since a few bots show their spread poorly."""
        field = float(known.var(ddof=1)) if len(known) else 0.0
        if field and self.dispersion:
            self.strength = axes @ (field / (field + values) * (self.strength @ axes))
            values = values * field / (field + values)
            inverse = np.linalg.solve(np.eye(bots) + inverse * self.dispersion / field, inverse)
        self.inverse, self._root = inverse, axes * np.sqrt(values)
        self.gap_error = np.sqrt(np.maximum(gap_squares((axes * values) @ axes.T), 1e-300))
        """The standard error of each pair's gap."""
        self.is_measured = (sets >= MIN_SETS) & bool(self.dispersion and book >= spread.MIN_SETS)

    def _misfit(self, residual: Vector) -> tuple[float, float]:
        """Estimate it by moments (DerSimonian and Laird, 1986).

        The estimate is returned first if Cochran's test proves a misfit, and otherwise second.
        """
        met = self.sets > 0
        freedom = met.sum() / 2 - max(met.any(axis=1).sum() - 1, 0)
        q = (self.weight * residual**2 / self.variance).sum() / 2
        if freedom < 1 or q <= freedom:
            return 0.0, 0.0
        precision = self.weight * self.slope**2 / self.variance
        inverse = np.linalg.inv(laplacian(precision) + 1e-9 * precision.max() * np.eye(len(met)))
        scale = (precision * (1 - precision * gap_squares(inverse))).sum() / 2
        misfit = float((q - freedom) / scale / self.dispersion)
        return (misfit, 0.0) if q >= chdtri(freedom, MISFIT_LEVEL) else (0.0, misfit)

    def ratings(self, field: Sequence[int]) -> tuple[Vector, Vector]:
        """Return each strength above the mean of some of the bots, and its standard error."""
        shared = self._covariance[field].mean(axis=0)
        variances = self._covariance.diagonal() - 2 * shared + shared[field].mean()
        return self.strength - self.strength[field].mean(), np.sqrt(variances.clip(0))

    def chances(self, field: Sequence[int]) -> Vector:
        """Return each bot's chance of being the best of a field, by draws from the posterior."""
        bots, strength = len(self.strength), self.strength[field]
        moves = _normal_draws(bots) @ self._root[field].T
        firsts = np.append((strength + moves).argmax(axis=1), (strength - moves).argmax(axis=1))
        return np.bincount(np.take(field, firsts), minlength=bots) / DRAWS

    def best(self, field: Sequence[int]) -> int | None:
        """Return the bot that is the best of a field with 95% confidence, if one is."""
        return self.leader(field) if self.is_measured[field].all() else None

    def leader(self, field: Sequence[int]) -> int | None:
        """Return the bot that is clear of its rivals, however few sets they have played."""
        if len(field) < 2 or not self.dispersion:
            return None
        leader, *rivals = sorted(field, key=lambda bot: -self.strength[bot])
        gaps = self.strength[rivals] - self.strength[leader]
        return leader if ndtr(gaps / self.gap_error[leader, rivals]).sum() < DOUBT else None

    def clear_wins(self) -> list[tuple[int, int]]:
        """Return each pair whose own sets show the first bot ahead, allowing for how many met."""
        enough = self.sets >= MIN_SETS
        needed = math.sqrt(2 * math.log(max(enough.sum(), 1) / 0.05))
        clear = enough & (self.lead > needed * self.lead_error)
        return [(a, b) for a, b in np.argwhere(clear).tolist()]


@lru_cache(maxsize=1)
def _normal_draws(bots: int) -> Vector:
    return np.random.default_rng(0).standard_normal((DRAWS // 2, bots))


def gap_squares(matrix: Vector) -> Vector:
    """Return a symmetric form's value at each pair's gap: of a covariance, the gap's variance."""
    own = matrix.diagonal()
    return np.asarray(own[:, None] + own - 2 * matrix)
