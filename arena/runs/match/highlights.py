"""One pass over a match's sets, for its curves and the sets that are worth showing."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, field

from arena import plugins
from arena.reports.document import PAGE_NAME_WIDTH, Chart, Replay, Report
from arena.reports.match import judged
from arena.reports.match_curves import match_charts
from arena.reports.names import short_names
from arena.runs.match.explanation import explain_differences, rules_of, stored_match
from arena.sources.games import find_game
from arena.stats.scoring import score_set
from arena.stats.tally import Tally
from protocol.client import Client
from protocol.errors import ArenaError
from protocol.messages import Detail
from protocol.records import GameSpec, MatchSummary, Run, SetRecord
from protocol.summaries import summary_of

log = logging.getLogger("arena")

CURVE_POINTS = 150
MAX_LEGS = 4
MAX_BEST_SETS = 3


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

    def add(self, record: SetRecord) -> None:
        score = score_set(record)
        if score.forfeits:
            self.first_forfeit = self.first_forfeit or record
            return
        for entrant, points in enumerate(score.scores):
            if entrant not in self.best or points > self.best[entrant][0]:
                self.best[entrant] = points, record

    def charts(self) -> list[Chart]:
        return match_charts(self.history)

    def best_set(self, entrant: int, title: str) -> list[Replay]:
        return self._replay(title, self.best[entrant][1]) if entrant in self.best else []

    def best_of(self) -> list[int]:
        """Return a few entrants whose best sets are all different."""
        owners = {record.number: entrant for entrant, (_, record) in reversed(self.best.items())}
        return sorted(owners.values())[:MAX_BEST_SETS]

    def replays(self) -> list[Replay]:
        replays = []
        for entrant in self.best_of():
            replays += self.best_set(entrant, f"Best set of {self.names[entrant]}")
        if self.first_forfeit:
            replays += self._replay("First forfeit", self.first_forfeit)
        return replays

    def _replay(self, title: str, record: SetRecord) -> list[Replay]:
        from arena.reports.painters.illustration import illustrate  # A match starts without it.

        legs = [illustrate(self.game, leg, self.names) for leg in record.legs[:MAX_LEGS]]
        return [Replay(title, " ".join(self._caption(record)), legs)]

    def _caption(self, record: SetRecord) -> Iterator[str]:
        scores = zip(self.names, score_set(record).scores)
        listed = ", ".join(f"{name} {round(score, 3):zg}" for name, score in scores)
        yield f"Set {record.number:,} of match {self.match}. In {self.unit}: {listed}."
        if (legs := len(record.legs)) > MAX_LEGS:
            yield f"These are the first {MAX_LEGS} of its {legs} legs."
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
                    (replay,) = self._replay(f"Set {number}", record)
                    page.replays.append(replay._replace(example=number))


async def find_highlights(client: Client, detail: Detail) -> Highlights:
    run, summary = detail.run, summary_of(detail.run, MatchSummary)
    if summary is None or not summary.bots or run.game is None:
        raise ArenaError(f"run {run.id} is not a match.")
    short = short_names((bot.name for bot in summary.bots), PAGE_NAME_WIDTH)
    names = [short[bot.name] for bot in summary.bots]
    means = [judged(bot).value for bot in summary.bots]
    found = Highlights(run.id, run.game, names, summary.unit, means.index(max(means)))
    tally, stride = _new_tally(detail), max(1, summary.sets // CURVE_POINTS)
    async for record in client.sets(run.id, limit=summary.sets):
        found.add(record)
        if tally:
            tally.add(record)
            if (summary.sets - tally.sets) % stride == 0:
                found.history.append(tally.summary(0))
    return found


def _new_tally(detail: Detail) -> Tally | None:
    """Return what counts the sets as the arena did, so that curves have the match's intervals."""
    if detail.match is None:
        return None  # Not everyone is shown the plan.
    try:
        find_game(detail.match.game)
        return Tally(plugins.make_game(detail.match.game), detail.match)
    except ArenaError as error:
        log.warning("Warning: the page has no curves, since %s", error)
        return None
