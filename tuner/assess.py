"""Judging iterates: the monitor during a run, and the gain and effects after it."""

import math
from collections import defaultdict
from statistics import NormalDist

import numpy as np
from msgspec import Struct

from arena.reports.words import decimals
from arena.stats import looks
from arena.stats.intervals import Scores, reach
from arena.stats.moments import Moments
from arena.stats.openings import Worth, worth_of
from arena.stats.spread import MIN_SETS
from protocol.params import Params
from protocol.records import Interval
from protocol.tuning import Effect, Estimate
from tuner.deals import EFFECT_DEALS, SAME
from tuner.methods.base import Vector, signs
from tuner.objective import Comparison, Objective

CLEARLY = 2.5
"""Standard errors by which an earlier iterate must lead: the best of ten leads by luck alone."""
SPARE = looks.RISK / 2
NUMBERS_A_MATCH = 200_000
"""Holds the frame that schedules a match to a few megabytes."""


def estimate(values: Vector) -> Estimate:
    """Return the mean of at least two values, and its standard error."""
    count = len(values)
    return Estimate(float(values.mean()), float(values.std(ddof=1)) / math.sqrt(count), count)


def final_gain(
    gains: Vector,
    payoffs: Interval,
    distinct: int | None,
    openings: list[int] | None = None,
    extensions: int = 0,
) -> Estimate:
    """Return the test's mean gain, given its sets' openings or how many differ, if they repeated.

    Too few distinct sets have no error to tell, and get no interval. A run's first test shows a
    false gain 2.5% of the time, and those after its extensions share half as much.
    """
    found, scores, by_opening = estimate(gains), Scores(), defaultdict[int, Moments](Moments)
    scores.extend(gains.tolist())
    for opening, gain in zip(openings or (), gains.tolist()):
        by_opening[opening].add(gain)
    worth = Worth(distinct / len(gains), distinct) if distinct else Worth()
    weight, deals = worth_of(by_opening.values()) if openings else worth
    sets = round(deals or len(gains))
    if deals and sets < MIN_SETS:
        return Estimate(found.mean, 0.0, sets)
    width = max(payoffs[1] - payoffs[0], *np.abs(gains).tolist())
    stderr = scores.error(weight) if deals else found.stderr
    interval = scores.interval((-width, width), looks.at_end(extensions, SPARE), weight, deals)
    # A gain is shown with ± in many places, so both ends go as far as the further one.
    half = reach(found.mean, interval) or 0.0
    return Estimate(found.mean, stderr, sets, (found.mean - half, found.mean + half))


class Iterate(Struct):
    """A monitored point, and its gain over the start on each monitoring deal."""

    games: int
    point: list[float]
    gains: list[float]


class Monitor(Struct):
    """Every iterate plays the same deals, so that they differ by skill more than by luck."""

    baseline: list[float] = []
    """The start's scores."""
    leader: Iterate | None = None
    latest: Iterate | None = None
    visits: int = 0

    def add(self, games: int, point: Vector, scores: Vector) -> Estimate:
        """Take an iterate's scores, and return its gain."""
        gains = scores - np.array(self.baseline)
        self.latest = Iterate(games, point.tolist(), gains.tolist())
        if self.leader is None or gains.mean() > np.mean(self.leader.gains):
            self.leader = self.latest
        return estimate(gains)

    def better_than_latest(self) -> Iterate | None:
        """Return the best monitored iterate, if it clearly beats the last."""
        if self.leader is None or self.latest is None:
            return None
        lead = estimate(np.subtract(self.leader.gains, self.latest.gains))
        return self.leader if lead.mean > CLEARLY * lead.stderr + SAME else None


async def effects(
    objective: Objective,
    start: Params,
    tuned: Params,
    pairs: int,
    rng: np.random.Generator,
    first_deal: int = 0,
) -> list[Effect]:
    """Return what each changed parameter is worth, largest first.

    Each pair gives a random half of the changes to one side and the rest to the other. A
    parameter's effect is how much more the side scores that holds its change.
    """
    names = [name for name in tuned if tuned[name] != start[name]]
    holds = signs(rng, pairs, len(names))
    chunk = max(NUMBERS_A_MATCH // sum(np.size(tuned[name]) for name in names), 1)
    differences: list[float] = []
    for first in range(0, pairs, chunk):
        comparisons = [
            Comparison(
                {name: tuned[name] for name, held in zip(names, holds[row]) if held > 0},
                {name: tuned[name] for name, held in zip(names, holds[row]) if held < 0},
                [EFFECT_DEALS + first_deal + row],
                row * len(objective.pool) // pairs,
            )
            for row in range(first, min(first + chunk, pairs))
        ]
        differences += [each.differences[0] for each in await objective.compare(comparisons)]
    # Of many parameters that do nothing, one still stands out in only one run of twenty.
    threshold = NormalDist().inv_cdf(1 - 0.025 / len(names))
    worth = [estimate(column * np.array(differences)) for column in holds.T]
    found = [
        Effect(name, each.mean, each.stderr, abs(each.mean) > threshold * each.stderr + SAME)
        for name, each in zip(names, worth)
    ]
    return sorted(found, key=lambda effect: -abs(effect.mean))


def shows_gain(gain: Estimate) -> bool:
    if gain.interval is None or _is_too_short(gain):
        return False
    return gain.interval[0] > 0 and gain.mean >= SAME


def _is_too_short(gain: Estimate) -> bool:
    return gain.sets is not None and gain.sets < MIN_SETS


def verdict(gain: Estimate, games: int, unit: str, *, fresh: bool = True) -> str:
    """Say plainly what the test showed, on deals that were fresh or that tuning had played."""
    deals = "fresh deals" if fresh else "deals that tuning played too"
    if gain.interval and _is_too_short(gain):
        return f"No verdict: the test takes at least {MIN_SETS} sets. Raise --test-games."
    if abs(gain.mean) < SAME and gain.stderr < SAME:
        return f"No gain: tuned and start scored exactly alike in {games:,} games on {deals}."
    if gain.interval is None:
        return (
            f"No verdict: the gain of {gain.mean:+z.{decimals(None)}f} {unit} comes from the same "
            "few games, played over and over."
        )
    low, high = gain.interval
    places = decimals((high - low) / 2)
    figure = (
        f"{gain.mean:+z.{places}f} {unit} on {deals} (95% interval "
        f"{low:+z.{places}f} to {high:+z.{places}f}, {games:,} games)"
    )
    if shows_gain(gain):
        return f"Tuning gained {figure}."
    if high < 0:
        return f"No gain: the tuned values are worse, scoring {figure}. Keep the start."
    return f"No gain was shown: {figure}. A larger --games or --test-games may find one."
