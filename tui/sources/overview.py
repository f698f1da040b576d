"""A run's report, for the interface. Any scheduler may write a summary, so none is trusted."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

from rich.cells import cell_len

from arena.reports.document import Report, RunFacts
from arena.reports.match import judged, match_report
from arena.reports.names import short_names, shortener
from arena.reports.tournament import tournament_report
from arena.reports.tuning import tuning_report, with_margin
from arena.reports.words import with_interval
from arena.spectate.mirror import match_summary
from protocol.records import MatchSummary, Run
from protocol.summaries import Summary, summary_of
from protocol.tournaments import TournamentSummary
from protocol.tuning import TuningSummary

NAME_WIDTHS = (40, 30, 24, 20, 16, 14, 12, 10, 9, 8, 7, 6, 5, 4)
"""A title's names are shortened to each in turn, until it fits."""
REPORTS: dict[str, Callable[[RunFacts, Any], Report]] = {
    "match": match_report,
    "tournament": tournament_report,
    "tuning": tuning_report,
}
_shortener = lru_cache(maxsize=64)(shortener)


class RunOverview:
    """A run as it stood at one moment. If its summary makes no report, its fields are the notes."""

    seed: str | None = None
    resumable = False

    def __init__(self, run: Run) -> None:
        self.run, self.id, self.status, self.error = run, run.id, run.status, run.error
        self.game_title = run.game_title
        self.summary: Summary | None = None
        self.score = ""
        """The result so far, short enough for a list."""
        with suppress(ArithmeticError, LookupError, TypeError, ValueError):
            if summary := match_summary(run) if run.kind == "match" else summary_of(run):
                self.report = REPORTS[run.kind](self, summary).shortened()
                self.score, self.summary = _score(summary), summary
        if self.summary is None:
            notes = [f"{k}  {json.dumps(v, ensure_ascii=False)}" for k, v in run.summary.items()]
            self.report = Report(notes=notes)
        if run.error:
            self.score, self.report.verdict = "failed", f"Failed: {run.error}"
        self.name = f"{run.kind.capitalize()} {run.id}" if run.id > 0 else "File"
        self.names = self.report.names or run.title.split(" v ")

    def title(self, width: int, among: Sequence[str] = ()) -> str:
        """Return the title, with names as long as fit. They differ from all that they are among."""
        title = self.run.title
        for most in NAME_WIDTHS:
            if cell_len(title) > width:
                title = _shortener(tuple(among or self.names), most)(self.run.title)
        return title

    def details(self) -> dict[str, Sequence[str]]:
        """Return, under headings, all that a screen may have had to cut short."""
        report, short = self.report, short_names(self.report.names)
        return {
            self.name: [self.run.title],
            "Warnings": report.warnings,
            "Result": [report.verdict, *report.figures],
            "Notes": report.notes,
            "Names": [f"{short[name]} is {name}" for name in short if short[name] != name],
        }


def _score(summary: Summary) -> str:
    match summary:
        case MatchSummary(sets=sets, bots=bots, test=test) if sets:
            return with_interval(*judged(bots[0]), signed=not (test and test.counts))
        case TuningSummary(gain=gain) if gain:
            return with_interval(gain.mean, gain.interval)
        case TuningSummary(curve=[*_, last]):
            return with_margin(last.mean, last.stderr)
        case TournamentSummary(standings=rows, matches=[_, *_]):
            if len(leaders := [row.name for row in rows if row.rank == 1]) == 1:
                return f"1st {short_names((row.name for row in rows), 13)[leaders[0]]}"
            return f"{len(leaders)} share 1st" if leaders else ""
    return ""
