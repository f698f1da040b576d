"""One pass over a match's sets, for its curves and the sets that are worth showing."""

import heapq
import logging
from collections.abc import Iterator
from dataclasses import dataclass, field

import msgspec

from arena import plugins
from arena.reports.document import PAGE_NAME_WIDTH, Chart, Grid, Replay, Report
from arena.reports.match import judged
from arena.reports.match_curves import match_charts
from arena.reports.names import short_names
from arena.reports.words import amount
from arena.runs.match.explanation import explain_differences, rules_of, stored_match
from arena.sources.games import find_game
from arena.stats.scoring import score_set
from arena.stats.tally import Tally
from protocol.client import Client
from protocol.errors import ArenaError
from protocol.messages import Detail
from protocol.records import Entrant, GameSpec, MatchSpec, MatchSummary, Run, SetRecord, Stop
from protocol.summaries import summary_of

log = logging.getLogger("arena")

CURVE_POINTS = 150
MAX_LEGS = 4
MAX_BEST_SETS = 3
EXTREMES = 5


@dataclass
class Highlights:
    match: int
    game: GameSpec
    names: list[str]
    unit: str
    winner: int
    history: list[MatchSummary] = field(default_factory=list)
    """The summary as it stood at even steps through the match."""
    best: dict[int, tuple[float, SetRecord]] = field(default_factory=dict)
    """Each entrant's highest score in a set without a forfeit, and the first set that had it."""
    first_forfeit: SetRecord | None = None
    leads: dict[int, list[tuple[float, int]]] = field(default_factory=dict)
    """A heap of each entrant's widest leads over the last, with the sets' negated numbers."""

    def add(self, record: SetRecord) -> None:
        score = score_set(record)
        for entrant, points in enumerate(score.scores):
            if lead := points - min(score.scores):
                heap = self.leads.setdefault(entrant, [(0, 0)] * EXTREMES)
                heapq.heappushpop(heap, (lead, -record.number))
        if score.forfeits:
            self.first_forfeit = self.first_forfeit or record
            return
        for entrant, points in enumerate(score.scores):
            if entrant not in self.best or points > self.best[entrant][0]:
                self.best[entrant] = points, record

    def charts(self) -> list[Chart]:
        return match_charts(self.history)

    def extremes(self) -> list[Grid]:
        """Return each bot's biggest wins, which are the others' biggest losses."""
        sets = [
            (f"{self.names[entrant]} wins", lead, -negated)
            for entrant, heap in sorted(self.leads.items())
            for lead, negated in sorted(heap, reverse=True)
            if lead
        ]
        rows = [[outcome, amount(lead), str(number)] for outcome, lead, number in sets]
        headers, examples = ["outcome", f"lead, in {self.unit}", "set"], [x[2] for x in sets]
        title = "The biggest wins and losses"
        return [Grid(headers, rows, "lrr", title=title, examples=examples)] if rows else []

    def best_set(self, entrant: int, title: str) -> list[Replay]:
        return self.replay(title, self.best[entrant][1]) if entrant in self.best else []

    def best_of(self) -> list[int]:
        """Return a few entrants whose best sets are all different."""
        owners = {record.number: entrant for entrant, (_, record) in reversed(self.best.items())}
        return sorted(owners.values())[:MAX_BEST_SETS]

    def replays(self) -> list[Replay]:
        replays = []
        for entrant in self.best_of():
            replays += self.best_set(entrant, f"Best set of {self.names[entrant]}")
        if self.first_forfeit:
            replays += self.replay("First forfeit", self.first_forfeit)
        return replays

    def replay(self, title: str, record: SetRecord, first: int = 0) -> list[Replay]:
        from arena.reports.painters.illustration import illustrate  # A match starts without it.

        legs = [illustrate(self.game, leg, self.names) for leg in record.legs[first:][:MAX_LEGS]]
        return [Replay(title, " ".join(self._caption(record, first)), legs)]

    def _caption(self, record: SetRecord, first: int) -> Iterator[str]:
        scores = zip(self.names, score_set(record).scores)
        listed = ", ".join(f"{name} {round(score, 3):zg}" for name, score in scores)
        yield f"Set {record.number:,} of match {self.match}. In {self.unit}: {listed}."
        if (legs := len(record.legs)) > MAX_LEGS:
            yield f"These are legs {first + 1} to {min(first + MAX_LEGS, legs)} of {legs}."
        elif legs > 1 and record.legs[0].actions:
            yield "Its legs are stepped through together."

    async def explain(self, client: Client, run: Run, page: Report) -> None:
        """Add to a page where the bots part, with an example of each row."""
        try:
            report = (await explain_differences(client, rules_of(run), stored_match(run))).report()
        except Exception as error:  # Not every match can be split, and the rules may be anyone's.
            if not isinstance(error, ArenaError):
                log.warning("Warning: the page has no table of differences: %r", error)
            return
        for grid in report.tables:
            page.tables.append(grid)
            page.notes += [report.verdict, *report.warnings, *report.notes]
            for number in dict.fromkeys(each for each in grid.examples if each is not None):
                async for record in client.sets(run.id, first=number, limit=1):
                    (replay,) = self.replay(f"Set {number}", record)
                    page.replays.append(replay._replace(example=number))


def highlights_of(run: Run) -> Highlights:
    """Return a match's, before any of its sets is read."""
    summary = summary_of(run, MatchSummary)
    if summary is None or not summary.bots or run.game is None:
        raise ArenaError(f"run {run.id} is not a match.")
    short = short_names((bot.name for bot in summary.bots), PAGE_NAME_WIDTH)
    names = [short[bot.name] for bot in summary.bots]
    means = [judged(bot).value for bot in summary.bots]
    return Highlights(run.id, run.game, names, summary.unit, means.index(max(means)))


async def find_highlights(client: Client, detail: Detail, *, curves: bool = True) -> Highlights:
    run, found = detail.run, highlights_of(detail.run)
    summary = msgspec.convert(run.summary, MatchSummary)
    tally = _new_tally(detail.match or _public_plan(found.game, summary)) if curves else None
    stride = max(1, summary.sets // CURVE_POINTS)
    async for record in client.sets(run.id, limit=summary.sets):
        found.add(record)
        if tally:
            tally.add(record)
            if (summary.sets - tally.sets) % stride == 0:
                found.history.append(tally.summary(0))
    found.history[-1:] = [summary] if found.history else []
    return found


def _public_plan(game: GameSpec, summary: MatchSummary) -> MatchSpec:
    """Return what a summary tells of its plan, which not everyone is shown."""
    test, bots = summary.test, [Entrant(bot.name) for bot in summary.bots]
    plan = MatchSpec(game, bots, summary.planned_sets, pairing=summary.pairing)
    plan.luck_adjust = summary.bots[0].adjusted_mean is not None
    plan.stop = msgspec.convert(test, Stop, from_attributes=True) if test and test.model else None
    return plan


def _new_tally(match: MatchSpec) -> Tally | None:
    """Return what counts the sets as the arena did, so that curves have the match's intervals."""
    try:
        find_game(match.game)
        return Tally(plugins.make_game(match.game), match)
    except ArenaError as error:
        log.warning("Warning: the page has no curves, since %s", error)
        return None
