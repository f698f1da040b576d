"""Everything that decides a tuning run, and how its budget is divided."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import cast

from arena import plugins
from arena.conditions.pairing import legs
from arena.runs.plan import Plan
from protocol.errors import ArenaError
from protocol.params import Param, Params
from protocol.records import MatchSpec
from tuner.core import LEAST_PAIRS
from tuner.keywords import LEAST_TEST_GAMES, MOST_TEST_GAMES, TuningKeys
from tuner.space import Axis

SELF, START = "self", "start"
CURVE_POINTS = 10
LEAST_MONITOR_SETS, MOST_MONITOR_SETS = 25, 2500


class TuningPlan(Plan, kw_only=True):
    """Its entrants are the bot to tune, and then those opponents that are bots of their own."""

    match: MatchSpec
    """What all its matches share: game, seats, pairing, seed and clock."""
    opponents: list[str]
    test_games: int
    axes: list[Axis] = []
    base: Params = {}
    """Every parameter's start. This and the axes are known once the bot has connected."""
    spellings: dict[str, str] = {}
    """As in the summary."""
    declared: dict[str, Param] = {}
    """What ``--params`` declared, for a bot that cannot declare parameters itself."""
    cluster_cores: int = 0
    """What the cluster had when the run began. Its batches keep that size wherever it resumes."""

    @property
    def given(self) -> TuningKeys:
        return cast(TuningKeys, self.keywords)

    @property
    def players(self) -> int:
        return len(self.match.bots)


@dataclass(frozen=True)
class Budget:
    """What a plan's games pay for."""

    legs: int
    pairs: int
    curve_points: int
    monitor_sets: int
    """For each point of the curve."""
    test_sets: int
    before: "Budget | None" = None
    """What the games paid for before their total was last raised."""

    @property
    def first_test_deal(self) -> int:
        """Each raise is tested on deals that no earlier test has used."""
        return self.before.first_test_deal + self.before.test_sets if self.before else 0

    def points_due(self, used: int) -> int:
        """Return how many points the curve should have after so many pairs."""
        pairs, points = (self.before.pairs, self.before.curve_points) if self.before else (0, 0)
        return points + (used - pairs) * (self.curve_points - points) // (self.pairs - pairs)


def usual_test_games(games: int) -> int:
    return min(max(games // 5, LEAST_TEST_GAMES), MOST_TEST_GAMES)


def divide(plan: TuningPlan) -> Budget:
    """Divide the games between pairs and monitoring, never exceeding them."""
    size = len(legs(plugins.make_game(plan.match.game), plan.match.pairing, plan.players))
    pool = len(plan.opponents)
    # Against other bots, the start must play the monitoring deals too.
    baseline = 1 if plan.entrants[1:] else 0
    spare_sets = int(plan.given["games"] * plan.given["monitor"]) // size
    points = min(CURVE_POINTS, spare_sets // LEAST_MONITOR_SETS - baseline)
    points = points if points > 1 else 0
    monitor_sets = min(spare_sets // (points + baseline), MOST_MONITOR_SETS) if points else 0
    monitor_games = monitor_sets * (points + baseline) * size
    round_games = _round_games(plan, size)
    pairs = (plan.given["games"] - monitor_games) // round_games * pool
    if pairs < LEAST_PAIRS:
        least = math.ceil(LEAST_PAIRS / pool) * round_games
        least = int(least / (1 - plan.given["monitor"])) + 1 if points else least
        raise ArenaError(
            f"a budget of {plan.given['games']:,} games is too small: it pays for {pairs} "
            f"perturbations. Give --games at least {least:,}; a useful run takes thousands."
        )
    test_sets = max(math.ceil(plan.test_games / size), 2 * pool)
    return Budget(size, pairs, points, monitor_sets, test_sets)


def divide_raised(plan: TuningPlan, totals: Sequence[int]) -> Budget:
    """Divide the plan's games, and then those that each larger total adds.

    The curve stays on its deals, so that its points can be compared. A test of the usual size
    grows with the total.
    """
    budget = divide(plan)
    round_games, point_games = _round_games(plan, budget.legs), budget.monitor_sets * budget.legs
    for before, total in pairwise([plan.given["games"], *totals]):
        spare = int((total - before) * plan.given["monitor"])
        points = min(CURVE_POINTS, max(spare // point_games, 1)) if point_games else 0
        pairs = (total - before - points * point_games) // round_games * len(plan.opponents)
        if pairs < LEAST_PAIRS:
            least = math.ceil(LEAST_PAIRS / len(plan.opponents)) * round_games + point_games
            raise ArenaError(
                f"--games is the new total, and this run's is {before:,} already. "
                f"Give at least {before + least:,}."
            )
        grows = plan.test_games == usual_test_games(plan.given["games"])
        test_sets = math.ceil(usual_test_games(total) / budget.legs) if grows else 0
        budget = replace(
            budget,
            pairs=budget.pairs + pairs,
            curve_points=budget.curve_points + points,
            test_sets=max(budget.test_sets, test_sets),
            before=budget,
        )
    return budget


def _round_games(plan: TuningPlan, legs: int) -> int:
    """A round has a pair for each opponent. In self-play its two sides share their sets."""
    return sum(1 if name == SELF else 2 for name in plan.opponents) * plan.given["deals"] * legs
