"""What the interface says of a run. Any scheduler may write a summary, so none is trusted."""

from collections.abc import Sequence
from functools import cached_property

from arena.reports.match import judged
from arena.reports.names import short_names, shortener
from arena.reports.words import count
from arena.spectate.mirror import match_summary
from arena.stats.intervals import interval_of
from protocol.records import MatchSummary, Run
from protocol.summaries import Summary, summary_of
from protocol.tournaments import TournamentSummary
from protocol.tuning import TuningSummary
from tui.drawing.words import estimate, half_width, with_interval

NAME_WIDTHS = (40, 30, 24, 20, 16, 14, 12, 10)
"""A title's names are shortened to each in turn, until it fits."""


class RunOverview:
    """A run as it stood at one moment, whose summary is read only once."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.summary = _usable_summary(run)

    @cached_property
    def names(self) -> list[str]:
        match self.summary:
            case MatchSummary(bots=bots) | TournamentSummary(standings=bots):
                return [bot.name for bot in bots]
            case TuningSummary(bot=bot, opponents=opponents):
                return [bot, *opponents]
        return []

    @cached_property
    def short_names(self) -> dict[str, str]:
        return short_names(self.names)

    def title(self, width: int) -> str:
        """Return the run's title, with the bots' names as long as there is room for."""
        title = self.run.title
        for most in NAME_WIDTHS:
            if len(title) > width:
                title = shortener(self.names, most)(self.run.title)
        return title

    @property
    def progress(self) -> float:
        """The share that has been played of the run, or of a tuning run's final test."""
        match self.summary:
            case _ if self.run.status == "finished":
                return 1.0
            case (
                MatchSummary(sets=done, planned_sets=total)
                | TuningSummary(phase="testing", test_games=done, test_budget=total)
                | TuningSummary(games=done, budget=total)
            ):
                return _share(done, total)
            case TournamentSummary(matches=matches, planned_matches=total):
                return _share(len(matches), total)
        return 0.0

    @cached_property
    def headline(self) -> str:
        """The result so far in a few words."""
        match self.summary:
            case _ if self.run.status == "failed":
                return "failed"
            case MatchSummary(sets=sets, bots=bots, test=test) if sets:
                return with_interval(*judged(bots[0]), signed=not (test and test.counts))
            case TuningSummary(gain=gain) if gain:
                return with_interval(gain.mean, interval_of(gain))
            case TuningSummary(curve=[*_, last]):
                return estimate(last.mean, half_width(last.stderr, None))
            case TournamentSummary(standings=rows, matches=[_, *_]):
                if len(leaders := [row.name for row in rows if row.rank == 1]) == 1:
                    return f"1st {short_names(self.names, 13)[leaders[0]]}"
                return f"{len(leaders)} share 1st" if leaders else ""
        return ""

    @cached_property
    def verdict(self) -> str:
        """A sentence on how the run stands."""
        match self.summary:
            case _ if self.run.error:
                words = f"Failed: {self.run.error}"
            case TuningSummary(phase="testing") if self.run.status == "running":
                words = "Testing the tuned parameters against the start, on fresh deals."
            case MatchSummary(verdict=words) | TuningSummary(verdict=words):
                pass
            case TournamentSummary(notes=notes):  # Withdrawals have a place of their own.
                words = " ".join(each for each in notes if not each.startswith("Withdrawn:"))
            case _:
                words = ""
        return self._shortened(words)

    @cached_property
    def warnings(self) -> list[str]:
        return [self._shortened(each) for each in (self.summary.warnings if self.summary else ())]

    @property
    def forfeits(self) -> list[str]:
        """A sentence for each bot that forfeited games."""
        match self.summary:
            case MatchSummary(bots=bots):
                return [
                    f"{_forfeited(bot.name, bot.forfeits)} The first: {bot.first_forfeit}"
                    for bot in bots
                    if bot.forfeits
                ]
            case TournamentSummary(standings=rows):
                return [_forfeited(row.name, row.forfeits) for row in rows if row.forfeits]
            case TuningSummary(forfeits=games) if games:
                return [_forfeited("The bots", games)]
        return []

    @property
    def withdrawals(self) -> list[str]:
        """Why each bot that left a tournament did so."""
        rows = self.summary.standings if isinstance(self.summary, TournamentSummary) else []
        reasons = [(row.name, row.withdrawn) for row in rows if row.withdrawn is not None]
        named = [why if why.startswith(f"{name} ") else f"{name}: {why}" for name, why in reasons]
        return [self._shortened(each) for each in named]

    def details(self) -> dict[str, Sequence[str]]:
        """Return, under headings, all that a screen may have had to cut short."""
        shortened = [
            f"{short} is {name}" for name, short in self.short_names.items() if short != name
        ]
        if isinstance(self.summary, TournamentSummary) and not self.run.error:
            result = self.summary.notes
        else:
            result = [self.verdict, *self.withdrawals]
        return {
            "Warnings": self.warnings,
            "Result": result,
            "Forfeits": [self._shortened(each) for each in self.forfeits],
            "Names": shortened,
        }

    def _shortened(self, sentence: str) -> str:
        return shortener(self.names)(sentence)


def _usable_summary(run: Run) -> Summary | None:
    """Return a run's summary, unless it lacks what its type cannot demand."""
    summary = match_summary(run) if run.kind == "match" else summary_of(run)
    if isinstance(summary, TuningSummary):
        lists = summary.low, summary.high, summary.start
        return summary if all(len(each) == len(summary.names) for each in lists) else None
    return summary


def _share(done: int, total: int) -> float:
    return min(max(done, 0), total) / total if total > 0 else 0.0


def _forfeited(who: str, games: int) -> str:
    return f"{who} forfeited {count(games, 'game')}."
