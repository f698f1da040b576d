"""Turning comparisons of parameter values into paired matches, and scores into differences."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import msgspec
import numpy as np

from arena.conditions.pairing import planned_sets
from arena.execution.base import Execution
from arena.games.book import DEALS_IN_RANGE
from arena.stats import caveats
from arena.stats.seed_use import LEAST_REPLAYS
from arena.tasks import together
from protocol.params import Params
from protocol.records import Entrant, MatchSpec, MatchSummary, Run, SetScore, Trial
from protocol.summaries import summary_of
from tuner.methods.base import Matrix, Vector

Errors = dict[int, str]
Played = tuple[float, Errors]
"""A set's score, and its errors by entrant."""
APART = 2**48
"""Added to a deal's number to give a pair's second side a deal of its own."""


@dataclass(frozen=True)
class Comparison:
    """Two settings, to be played on the same deals against one member of the pool."""

    plus: Params
    minus: Params
    deals: list[int]
    opponent: int


@dataclass
class Outcome:
    """For each deal of a comparison, how much more the first setting scored than the second."""

    differences: list[float]
    scores: list[float]
    """The mean of the two settings' payoffs. Empty if they played each other."""
    errors: tuple[str | None, str | None] = (None, None)
    """How each setting first failed, if it did."""

    def __post_init__(self) -> None:
        if any(self.errors):  # A failure says nothing of strength, so it counts as a tie.
            self.differences, self.scores = [0.0] * len(self.differences), []


@dataclass
class Objective:
    """The mean payoff against a pool, whose members take the pairs in turn."""

    execution: Execution
    run: int
    template: MatchSpec
    """The game, pairing, seed and clock of every match."""
    bot: Entrant
    """With its starting values."""
    pool: list[Entrant | None]
    """None is self-play: a pair's two sides meet each other."""
    players: int
    deals_once: bool = False
    """Whether the two sides of a comparison get different deals, since a bot may remember one."""
    sets: int = 0
    forfeits: int = 0
    crashes: Counter[str] = field(default_factory=Counter)
    """Counts of what has been played, which grow while a match goes on."""
    scheduled: int = 0
    """The sets of this sitting so far, by which faults and the transcript number them."""
    distinct: list[int | None] = field(default_factory=list)
    """The ``distinct_sets`` of each match that had a single trial."""
    warnings: list[str] = field(default_factory=list)
    """Those of the matches' warnings that hold for the whole run."""
    seed_tested: bool = False
    """Whether a match has shown what a referee program's seed does. One is enough."""

    async def compare(self, comparisons: Sequence[Comparison]) -> list[Outcome]:
        """Play all the comparisons at once."""
        groups = [[c for c in comparisons if c.opponent == k] for k in range(len(self.pool))]
        played = await together(*map(self._compare, self.pool, groups))
        outcomes = [iter(each) for each in played]
        return [next(outcomes[comparison.opponent]) for comparison in comparisons]

    async def scores(self, params: Params | None, deals: range) -> Vector:
        """Return a score on each deal, such that tuned less start (None) is the gain.

        Against itself or its own start, the start breaks even by symmetry and need not play.
        """
        cuts = [len(deals) * k // len(self.pool) for k in range(len(self.pool) + 1)]
        jobs = (
            self._scores(each, params, deals[cuts[k] : cuts[k + 1]])
            for k, each in enumerate(self.pool)
        )
        return np.concatenate(await together(*jobs))

    def cost(self, deals: int, pairs: int) -> int:
        """Return about how many sets it takes to score tuned and start, and to compare pairs."""
        sets = sum(
            deals * (1 if self._is_symmetric(each) else 2) + pairs * (1 if each is None else 2)
            for each in self.pool
        )
        return sets // len(self.pool)

    def _is_symmetric(self, opponent: Entrant | None) -> bool:
        return opponent is None or opponent is self.bot

    async def _scores(
        self, opponent: Entrant | None, params: Params | None, deals: range
    ) -> Vector:
        symmetric = self._is_symmetric(opponent)
        if not deals or (symmetric and params is None):
            return np.zeros(len(deals))
        trial = self._trial(deals, params or {}, {}, second=params is None)
        table, _ = await self._play(opponent or self.bot, [trial])
        return table[:, 0] - (table.mean(axis=1) if symmetric else 0.0)

    async def _compare(self, opponent: Entrant | None, group: list[Comparison]) -> list[Outcome]:
        if not group:
            return []
        if opponent is None:
            trials = [self._trial(each.deals, each.plus, each.minus) for each in group]
            table, errors = await self._play(self.bot, trials)
            edges = iter(zip((table[:, 0] - table.mean(axis=1)).tolist(), errors))
            return [self._self_played([next(edges) for _ in each.deals]) for each in group]
        shift = 0 if self.template.common_seeds else APART
        trials = []
        for each in group:  # A pair's sides are neighbours, so that a bot's caches serve both.
            trials.append(self._trial(each.deals, each.plus, {}))
            shifted = [deal + shift for deal in each.deals]
            trials.append(self._trial(shifted, each.minus, {}, second=True))
        table, errors = await self._play(opponent, trials)
        own = iter(zip(table[:, 0].tolist(), errors))
        sides = ([[next(own) for _ in each.deals] for _ in range(2)] for each in group)
        return [self._played_apart(plus, minus) for plus, minus in sides]

    def _self_played(self, sets: list[Played]) -> Outcome:
        errors = _first_error(sets, [0]), _first_error(sets, range(1, self.players))
        return Outcome([edge for edge, _ in sets], [], errors)

    def _played_apart(self, plus: list[Played], minus: list[Played]) -> Outcome:
        both = [(first, second) for (first, _), (second, _) in zip(plus, minus)]
        errors = _first_error(plus, [0]), _first_error(minus, [0])
        return Outcome([a - b for a, b in both], [(a + b) / 2 for a, b in both], errors)

    def _trial(
        self, deals: Sequence[int], ours: Params, theirs: Params, *, second: bool = False
    ) -> Trial:
        if self.deals_once:  # The sides take turns at a whole rotation of the seats.
            rotations = (deal % DEALS_IN_RANGE // self.players + second for deal in deals)
            deals = [deal + before * self.players for deal, before in zip(deals, rotations)]
        return Trial(list(deals), [ours, *[theirs] * (self.players - 1)])

    async def _play(self, opponent: Entrant, trials: list[Trial]) -> tuple[Matrix, list[Errors]]:
        """Return a row of scores for each set, a column for each entrant; and each set's errors."""
        bots = [self.bot, *[opponent] * (self.players - 1)]
        tests = not self.seed_tested and len(trials) == 1 and len(trials[0].deals) >= LEAST_REPLAYS
        self.seed_tested |= tests
        match = msgspec.structs.replace(self.template, bots=bots, trials=trials, tests_seed=tests)
        match.first_set, self.scheduled = self.scheduled, self.scheduled + planned_sets(match)
        rows: list[list[float]] = []
        errors: list[Errors] = []

        def take(run: Run, sets: Sequence[SetScore]) -> None:
            rows.extend(each.adjusted or each.scores for each in sets)
            errors.extend(each.errors or {} for each in sets)
            self.sets += len(sets)
            self.forfeits += sum(each.forfeits for each in sets)

        played = await self.execution.play(match, keep=False, parent=self.run, progress=take)
        if summary := summary_of(played.run, MatchSummary):
            self.crashes.update(x.name for x in summary.bots for _ in range(x.crashes))
            lasting = summary.bot_warnings
            lasting += [each for each in summary.warnings if each.startswith(caveats.SEED_UNSEEN)]
            if len(trials) == 1:
                self.distinct.append(summary.distinct_sets)
            self.warnings = caveats.gathered(self.warnings, lasting)
        return np.array(rows), errors


def _first_error(sets: list[Played], entrants: Sequence[int]) -> str | None:
    found = (
        errors[each] or "no message" for _, errors in sets for each in entrants if each in errors
    )
    return next(found, None)
