"""What a run's own pairs say about what to do next, whichever optimiser asked for them."""

import math

import numpy as np
from msgspec import Struct
from scipy.special import chdtrc

from arena.stats.moments import Z95
from protocol.tuning import TuningSummary
from tuner.core import Search
from tuner.deals import SAME
from tuner.methods.base import Vector
from tuner.space import Space

LAST_PART = 1 / 3
"""Whether a run was still improving is judged on this share of its pairs."""
CLEARLY = 2.0
"""In standard errors."""
BY_CHANCE = 0.01
"""A parameter has an effect if noise alone would show as much so seldom."""
NEAR_BOUND = 0.01
"""A share of the range, on the scale on which the parameter is tuned."""


class Evidence(Struct):
    """Sums of differences times what each pair changed, and the variances of those sums."""

    onward: float = 0.0
    onward_variance: float = 0.0
    """For the late pairs, whose change is how much further along the way travelled one side is."""
    effects: list[list[float]] = []
    effect_variances: list[list[float]] = []
    """For each axis: how much higher one side's value is, and how much further from the best."""

    def add(self, search: Search, differences: Vector) -> None:
        """Take the differences of the pairs last asked for, before the method is told them."""
        space, method = search.space, search.method
        plus, minus = space.shares(search.played)
        best, way = method.best, method.best - space.start
        if method.left <= LAST_PART * method.problem.budget:
            # Pairs cannot be centred on a value near a bound, so there they always point onward.
            room = np.where(way > 0, 1 - best, best)
            free = (room > np.abs(plus - minus).mean(axis=0) / 4) & ~space.is_choice
            onward = differences * ((plus - minus) @ (way * free))
            self.onward += float(onward.sum())
            self.onward_variance += float(onward @ onward)
        away = (
            np.where(space.is_choice, ~np.isclose(x, best), (x - best) ** 2) for x in (plus, minus)
        )
        terms = np.array([plus - minus, np.subtract(*away).round(5)]) * differences[:, None]
        self.effects = (np.array(self.effects or 0) + terms.sum(axis=1)).tolist()
        variances = np.array(self.effect_variances or 0) + (terms**2).sum(axis=1)
        self.effect_variances = variances.tolist()

    def improving(self) -> bool:
        """Return whether the score still rose, late in the run, along the way it had come."""
        return self.onward > CLEARLY * math.sqrt(self.onward_variance)

    def without_effect(self, space: Space) -> list[str]:
        """Return the parameters that showed neither a slope nor a peak. A vector counts as one.

        Pairs that are all centred on the best value cannot show a peak, and so clear nobody.
        """
        if not self.effects:
            return []
        sums, variances = np.array(self.effects), np.array(self.effect_variances)
        squares = sums**2 / np.where(variances > 0, variances, 1.0)
        return [
            name
            for name, columns in space.columns.items()
            if not variances[0, columns].any()
            or (
                variances[1, columns].any()
                and chdtrc(2 * len(columns), squares[:, columns].sum()) > BY_CHANCE
            )
        ]


def advise(summary: TuningSummary, evidence: Evidence, space: Space) -> None:
    """Put into a tested run's summary what its pairs have shown."""
    mattered = {effect.name for effect in summary.effects if effect.mattered}
    summary.improving = evidence.improving()
    idle = [name for name in evidence.without_effect(space) if name not in mattered]
    # If the run gained or is gaining, some of its changes had an effect, and these may be they.
    changed = {name for name in space.columns if summary.params[name] != space.base[name]}
    unexplained = (summary.improving or summary.improved) and changed <= set(idle)
    silent = [name for name in idle if not (unexplained and name in changed)]
    # Where the printed worth leaves out zero, the report says nothing either way.
    hinted = {each.name for each in summary.effects if abs(each.mean) > Z95 * each.stderr + SAME}
    summary.no_effect = [name for name in silent if name not in hinted]
    summary.improving &= bool(changed)
    shares = space.shares(np.array(summary.numbers(), float))
    summary.at_bounds = [
        axis.label
        for axis, share in zip(space.axes, shares)
        if min(share, 1 - share) < NEAR_BOUND and not axis.choices
        if axis.name not in silent  # It may have drifted there.
    ]
