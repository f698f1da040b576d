"""Everything that decides a tuning run, and how its budget is divided."""

import math
from dataclasses import dataclass

from arena import plugins
from arena.pairing import legs
from arena.recipes import Recipe, check_format, read_recipe
from protocol.errors import ArenaError
from protocol.params import Param, Params
from protocol.records import Json, MatchSpec
from protocol.tuning import FORMAT
from tuner.core import LEAST_PAIRS
from tuner.space import Axis

SELF, START = "self", "start"
CURVE_POINTS = 10
LEAST_MONITOR_SETS, MOST_MONITOR_SETS = 25, 2500


class TuningPlan(Recipe, kw_only=True):
    """A run's recipe, which the arena stores so that it can be resumed."""

    format: int = FORMAT
    command: str
    match: MatchSpec
    """What all its matches share: game, pairing, seed and clock."""
    bot: str
    opponents: list[str]
    players: int
    optimizer: str
    games: int
    test_games: int
    deals: int
    reuse: float
    monitor: float
    keep_best: bool
    out: str | None
    plot: str | None
    axes: list[Axis] = []
    base: Params = {}
    """Every parameter's start. This and the axes are known once the bot has connected."""
    declared: dict[str, Param] = {}
    """What ``--params`` declared, for a bot that cannot declare parameters itself."""

    @property
    def rivals(self) -> list[str]:
        """The opponents that are bots of their own."""
        return [each for each in self.opponents if each not in (SELF, START)]


def read_plan(recipe: Json | None) -> TuningPlan:
    """Return a stored recipe, unless this release cannot go on with it."""
    check_format(recipe, FORMAT, "tuning run")
    return read_recipe(recipe, TuningPlan)


@dataclass(frozen=True)
class Budget:
    """What a plan's games pay for."""

    legs: int
    pairs: int
    curve_points: int
    monitor_sets: int
    """For each point of the curve."""
    test_sets: int


def divide(plan: TuningPlan) -> Budget:
    """Divide the games between pairs and monitoring, never exceeding them."""
    size = len(legs(plugins.make_game(plan.match.game), plan.match.pairing, plan.players))
    pool = len(plan.opponents)
    # Against other bots, the start must play the monitoring deals too.
    baseline = 1 if plan.rivals else 0
    spare_sets = int(plan.games * plan.monitor) // size
    points = min(CURVE_POINTS, spare_sets // LEAST_MONITOR_SETS - baseline)
    points = points if points > 1 else 0
    monitor_sets = min(spare_sets // (points + baseline), MOST_MONITOR_SETS) if points else 0
    monitor_games = monitor_sets * (points + baseline) * size
    # A round has a pair for each opponent. In self-play its two sides share their sets.
    round_games = sum(1 if name == SELF else 2 for name in plan.opponents) * plan.deals * size
    pairs = (plan.games - monitor_games) // round_games * pool
    if pairs < LEAST_PAIRS:
        least = math.ceil(LEAST_PAIRS / pool) * round_games
        least = int(least / (1 - plan.monitor)) + 1 if points else least
        raise ArenaError(
            f"a budget of {plan.games:,} games is too small: it pays for {pairs} perturbations. "
            f"Give --games at least {least:,}; a useful run takes thousands."
        )
    test_sets = max(math.ceil(plan.test_games / size), 2 * pool)
    return Budget(size, pairs, points, monitor_sets, test_sets)
