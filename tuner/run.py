"""A tuning run: ask, play, tell and store, until the budget is spent; then test the result."""

import asyncio
import time
from collections import Counter
from collections.abc import Callable

import msgspec
import numpy as np
from msgspec import Struct, field

from arena import plugins
from arena.conditions.pairing import Seeds
from arena.processes.logs import Log
from arena.stats import caveats
from arena.stats.intervals import known_bounds
from arena.stats.openings import opening_numbers
from arena.stats.spread import MIN_SETS
from arena.stats.tally import SOME_REPEATS
from arena.tasks import together
from protocol.records import Json, Status
from protocol.tuning import CurvePoint, Estimate, TuningStep, TuningSummary
from tuner import advice, assess
from tuner.core import Search
from tuner.deals import BOOK_DEALS, MONITOR_DEALS, SAME, TEST_DEALS, DealChooser
from tuner.failures import FailureCounts, note_first_failure
from tuner.methods.base import Vector
from tuner.objective import Objective
from tuner.plan import Budget, TuningPlan, divide_raised
from tuner.space import Space

BUSY_BATCH, BUSY_BATCH_A_CORE, FEWEST_ITERATIONS = 64, 16, 30
"""An iteration has this many sets to keep the cores busy, if that leaves so many iterations."""
ALIKE_PAIRS, ALIKE_SHARE = 100, 0.99
"""A warning is due if, of at least so many pairs, this share had sides that scored the same."""
ALIKE = "both sides of a perturbation scored the same"
LEAST_EFFECT_PAIRS = 30
TEST_SETS_A_MATCH = 20_000
TEST_SAVE_SECONDS = 0.5


class Checkpoint(Struct):
    """All that changes between iterations. With the plan, it decides the rest of the run."""

    summary: TuningSummary
    method: Json
    dealer: DealChooser
    monitor: assess.Monitor
    alike: int = 0
    """How many pairs had sides that scored the same."""
    totals: list[int] = []
    """What the budget has been raised to, each time. The summary's is the one being spent."""
    evidence: advice.Evidence = field(default_factory=advice.Evidence)
    failures: FailureCounts = field(default_factory=FailureCounts)


def make_search(plan: TuningPlan, budget: Budget) -> Search:
    """Return the plan's optimiser at its start, or refuse its settings."""
    assert plan.match.seed is not None
    seed = Seeds(plan.match.seed).secret("perturbations")
    busy = max(BUSY_BATCH, BUSY_BATCH_A_CORE * plan.cluster_cores)
    least = max(min(busy // plan.given["deals"], budget.pairs // FEWEST_ITERATIONS), 2)
    return Search(Space(plan.axes, plan.base), plan.given["optimizer"], budget.pairs, seed, least)


class Tuning:
    """Drives one open run. ``show`` is called with the summary whenever it is stored."""

    def __init__(
        self,
        plan: TuningPlan,
        objective: Objective,
        state: Json | None,
        totals: list[int],
        show: Callable[[TuningSummary], object],
        log: Log | None,
    ) -> None:
        self.plan, self.objective, self.show, self.log = plan, objective, show, log
        self._game = plugins.make_game(plan.match.game)
        self.now = msgspec.convert(state, Checkpoint) if state else self._begin()
        self.summary, self.now.totals = self.now.summary, totals
        self._take_budget()
        self._began = time.monotonic() - self.summary.seconds

    async def complete(self) -> None:
        """Tune and test. The run is left open, with its result in the summary.

        Each total is spent in turn, so the result does not depend on when it was raised.
        """
        await self.save()
        await self._spend()
        for total in self.now.totals:
            if total > self.summary.budget:
                self._raise_to(total)
                await self._spend()
        test = asyncio.create_task(self._test())
        await together(test, self._save_during(test))

    async def save(
        self,
        step: TuningStep | None = None,
        *,
        status: Status = "running",
        error: str | None = None,
    ) -> None:
        """Store the progress. Closing a run leaves its checkpoint at the last whole iteration."""
        self.summary.seconds = round(time.monotonic() - self._began, 3)
        self.now.method = self.method.state()
        await self.objective.execution.client.save_run(
            self.objective.run,
            msgspec.to_builtins(self.summary),
            step=msgspec.to_builtins(step),
            state=msgspec.to_builtins(self.now) if status == "running" else None,
            status=status,
            error=error,
        )
        self.show(self.summary)

    def _begin(self) -> Checkpoint:
        plan, match = self.plan, self.plan.match
        summary = TuningSummary(
            game=match.game.name,
            bot=plan.entrants[0],
            opponents=plan.opponents,
            optimizer=plan.given["optimizer"],
            unit=self._game.unit,
            budget=plan.given["games"],
            names=[axis.label for axis in plan.axes],
            low=[axis.low for axis in plan.axes],
            high=[axis.high for axis in plan.axes],
            start=[axis.start for axis in plan.axes],
            params=plan.base,
            choices={axis.label: axis.choices for axis in plan.axes if axis.choices},
            warnings=list(caveats.of_dealing(self._game, match.game.title, match.pairing)),
        )
        has_book = self._game.deal_place(BOOK_DEALS, 0) != BOOK_DEALS
        dealer = DealChooser([[] for _ in plan.opponents], BOOK_DEALS if has_book else 0)
        return Checkpoint(summary, {}, dealer, assess.Monitor())

    def _take_budget(self) -> None:
        """Set up the optimiser for the summary's budget, with all that has been learnt."""
        totals = [total for total in self.now.totals if total <= self.summary.budget]
        self.budget = divide_raised(self.plan, totals)
        self.search = make_search(self.plan, self.budget)
        self.method, self.space = self.search.method, self.search.space
        self.method.restore(self.now.method)
        self.space.avoided = self.summary.avoided

    def _raise_to(self, total: int) -> None:
        summary, self.now.method = self.summary, self.method.state()
        summary.budget, summary.phase, summary.kept = total, "tuning", None
        summary.test_games = summary.test_budget = 0
        self.now.evidence.onward = self.now.evidence.onward_variance = 0.0
        self._take_budget()

    async def _spend(self) -> None:
        while self.method.left:
            await self._iterate()
        if self.summary.phase == "tuning":
            await self._choose()

    async def _iterate(self) -> None:
        """Play one batch of pairs, beside the monitoring games if those are due, and move."""
        dealer, first_fresh = self.now.dealer, self.now.dealer.fresh
        reuse = 0.0 if self.objective.deals_once else self.plan.given["reuse"]
        comparisons = dealer.assign(self.search.ask(), self.plan.given["deals"], reuse)
        due = self.budget.points_due(self.method.used)
        playing = asyncio.create_task(self.objective.compare(comparisons))
        await together(playing, self._monitor(due))
        outcomes = playing.result()
        dealer.remember(comparisons, outcomes, first_fresh)
        differences = (
            np.array([sum(each.differences) for each in outcomes]) / self.plan.given["deals"]
        )
        self.now.evidence.add(self.search, differences)
        note_first_failure(self.summary, comparisons, outcomes, self.log)
        self.now.failures.add(self.search, outcomes, self.log)
        self.method.tell(differences)
        sound = [not any(each.errors) for each in outcomes]
        alike = int((np.abs(differences) <= SAME).sum(where=sound))
        self.now.alike += alike
        self.summary.games += self._count()
        self.summary.iterations = self.method.iteration
        self.summary.params = self.space.params(self.method.best)
        self._check_alike()
        scores = [
            score
            for comparison, outcome in zip(comparisons, outcomes)
            for deal, score in zip(comparison.deals, outcome.scores)
            if deal >= first_fresh
        ]
        step = TuningStep(
            iteration=self.method.iteration,
            games=self.summary.games,
            pairs=len(outcomes),
            score=sum(scores) / len(scores) if scores else None,
            noise=float(np.sqrt(np.mean(differences**2))),
            same=alike / len(outcomes),
            values=self.space.numbers(self.method.best).tolist(),
            step=self.method.step.round(7).tolist(),
            width=self.method.width.round(7).tolist(),
        )
        await self.save(step)

    async def _monitor(self, due: int) -> None:
        """Add the present answer to the learning curve, if another point is due."""
        monitor, point = self.now.monitor, self.method.best
        if due <= monitor.visits:
            return
        sets = self.budget.monitor_sets
        first = MONITOR_DEALS + (monitor.visits * sets if self.objective.deals_once else 0)
        deals = range(first, first + sets)
        jobs = [self.objective.scores(self.space.params(point), deals)]
        if not monitor.baseline:
            jobs.append(self.objective.scores(None, deals))
        scores, *baseline = await together(*jobs)
        if baseline:
            monitor.baseline = baseline[0].tolist()
        gain = monitor.add(self.summary.games, point, scores)
        monitor.visits = due
        self.summary.curve.append(CurvePoint(self.summary.games, gain.mean, gain.stderr))

    async def _choose(self) -> None:
        """End the learning curve, and settle on the last iterate or a clearly better one."""
        await self._monitor(self.budget.curve_points)
        self.summary.games += self._count()
        if self.plan.given["keep_best"] and (earlier := self.now.monitor.better_than_latest()):
            self.summary.params = self.space.params(np.array(earlier.point))
            self.summary.kept = earlier.games
        self.summary.phase = "testing"

    async def _test(self) -> None:
        """Play tuned against start on fresh deals, and then find which changes mattered."""
        summary, sets = self.summary, self.budget.test_sets
        changes = sum(value != self.plan.base[name] for name, value in summary.params.items())
        pairs = sets // 2 if changes > 1 and sets // 2 >= LEAST_EFFECT_PAIRS else 0
        summary.test_budget = self.objective.cost(sets, pairs) * self.budget.legs
        gains: list[Vector] = []
        self.objective.distinct.clear()
        skipped = self.budget.first_test_deal
        fresh = range(TEST_DEALS + skipped, TEST_DEALS + skipped + sets)
        for first in range(0, sets, TEST_SETS_A_MATCH):
            deals = fresh[first : first + TEST_SETS_A_MATCH]
            tuned, start = await together(
                self.objective.scores(summary.params, deals), self.objective.scores(None, deals)
            )
            gains.append(tuned - start)
        (gain, warnings), games = self._gain(np.concatenate(gains), fresh), self._uncounted
        # Repeated games would make any change seem to matter.
        if pairs and (gain.sets or 0) >= SOME_REPEATS * sets:
            rng = np.random.default_rng(self.search.seed + 1)
            summary.effects = await assess.effects(
                self.objective, self.plan.base, summary.params, pairs, rng, skipped
            )
        summary.test_games, summary.gain, summary.phase = self._count(), gain, "done"
        dealt = self.now.dealer.fresh + skipped + sets
        is_fresh = dealt > BOOK_DEALS or dealt <= (self._game.distinct_deals or dealt)
        summary.verdict = assess.verdict(gain, games, summary.unit, fresh=is_fresh)
        summary.warnings += warnings  # Only now, or a checkpoint would carry them to the next test.
        summary.improved = assess.shows_gain(gain)
        advice.advise(summary, self.now.evidence, self.space)

    def _gain(self, gains: Vector, deals: range) -> tuple[Estimate, list[str]]:
        """Return the test's gain and warnings, and widen the curve's errors if games repeated."""
        counts, warnings = self.objective.distinct, []
        distinct = max(filter(None, counts)) if counts and all(counts) else None
        openings = opening_numbers(self._game, self.plan.match, deals)
        bounds, raised = known_bounds(self._game, self.plan.players), len(self.now.totals)
        gain = assess.final_gain(gains, bounds, distinct, openings, raised)
        if openings and (used := max(openings) + 1) < SOME_REPEATS * len(gains):
            warnings = [caveats.of_book(used, len(gains), exact=True, too_few=not gain.interval)]
        elif distinct:
            few = distinct < MIN_SETS
            warnings = [caveats.of_repeats(distinct, len(gains), exact=distinct == 1, too_few=few)]
        for point in self.summary.curve if warnings else ():  # Its sets repeated as much.
            point.stderr *= max(self.budget.monitor_sets / (gain.sets or 1), 1) ** 0.5
        if forfeits := self.objective.forfeits:
            warnings.append(
                f"The test had {forfeits:,} forfeits, so the gain reflects failures too."
            )
        return gain, warnings

    async def _save_during(self, test: asyncio.Task[None]) -> None:
        """The test has no iterations to be stored after, so its progress is stored by the clock."""
        while not test.done():
            self.summary.test_games = self._uncounted
            await self.save()
            await asyncio.wait([test], timeout=TEST_SAVE_SECONDS)

    @property
    def _uncounted(self) -> int:
        return self.objective.sets * self.budget.legs

    def _count(self) -> int:
        """Return how many games were played since the last count, and note their forfeits."""
        games = self._uncounted
        self.summary.forfeits += self.objective.forfeits
        self.summary.crashes = dict(Counter(self.summary.crashes) + self.objective.crashes)
        self.objective.sets = self.objective.forfeits = 0
        self.objective.crashes.clear()
        known = self.summary.warnings
        known += [each for each in self.objective.warnings if each not in known]
        return games

    def _check_alike(self) -> None:
        used, alike = self.method.used, self.now.alike
        enough = used >= ALIKE_PAIRS or not self.method.left
        warned = any(each.startswith(ALIKE) for each in self.summary.warnings)
        if enough and alike >= ALIKE_SHARE * used and not warned:
            self.summary.warnings.append(
                f"{ALIKE} in {alike:,} of the first {used:,} "
                "pairs. Does the bot read turn.params on every turn? If so, the ranges may be too "
                "narrow, or the opponent so weak or so strong that they make no difference."
            )
