"""What a tournament has played. Its stored matches are the only record, so a kill loses nothing."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import msgspec

from arena.runs.tournament.draw import Matchup, matchup_of
from arena.runs.tournament.plan import Entry, MatchupPlan, Tournament, Withdrawal
from arena.sources.spec import DATA_OPTIONS, ClassBot, Command
from arena.sources.version import files_in
from arena.stats.ratings import Sample
from arena.stats.scoring import score_set
from arena.store.migrations import digests_1
from protocol.client import Client
from protocol.records import Json, MatchSummary, Run, SetScore


@dataclass
class FinishedMatch:
    id: int
    summary: MatchSummary
    samples: dict[str, Sample]
    means: dict[str, float]
    repeats: bool
    """Whether its bots repeated their games, so that its blocks of deals are not independent."""


class MatchScores:
    """A match's scores as they come, luck-adjusted if they can be.

    A match that could not be paired has ``played`` sets of one game, which stand for ``sets``.
    """

    def __init__(
        self, matchup: Matchup, sets: int, played: int, openings: list[int] | None = None
    ) -> None:
        self._each = played // sets
        self._knows_openings = bool(openings) and played == sets
        self._samples = {name: Sample(sets, openings) for name in matchup}

    def add(self, scores: Iterable[SetScore]) -> None:
        for score in scores:
            for sample, value in zip(self._samples.values(), score.adjusted or score.scores):
                sample.add(score.number // self._each, value / self._each)

    def result(self, run: Run) -> FinishedMatch:
        summary = msgspec.convert(run.summary, MatchSummary)
        means = {name: sample.mean for name, sample in self._samples.items()}
        is_allowed_for = self._knows_openings and summary.bots[0].interval
        repeats = summary.distinct_sets is not None and not is_allowed_for
        return FinishedMatch(run.id, summary, self._samples, means, repeats)


class TournamentRecord:
    """The matches and withdrawals that count for the bots as the file now gives them."""

    def __init__(self, plan: Tournament) -> None:
        self.plan = plan
        self.results: dict[Matchup, FinishedMatch] = {}
        self.unfinished: dict[Matchup, int] = {}
        """The ids of matches that were interrupted."""
        self.withdrawn: dict[str, Withdrawal] = {}
        self.changed: set[str] = set()
        """The bots that have stored matches only as they were before an edit."""
        self.openings: list[int] | None = None
        """The number of each set's opening, if the book repeats any."""

    def recipe(self, matchup: Matchup) -> Json:
        """Return what is stored with one match."""
        versions = {name: self.plan.entries[name].key for name in matchup}
        return dict(msgspec.to_builtins(MatchupPlan(versions)))

    def withdrawals(self) -> dict[str, Withdrawal]:
        """Return the withdrawals by the version of the bot, so that an edit undoes one."""
        return {self.plan.entries[name].key: each for name, each in self.withdrawn.items()}

    async def load(
        self, client: Client, tournament: int, withdrawals: Mapping[str, Withdrawal]
    ) -> None:
        """Take in the stored matches and withdrawals of the bots that are as they were."""
        entries = self.plan.entries
        keys = {name: _keys(entry) for name, entry in entries.items()}
        for name in entries:
            for key in keys[name] & withdrawals.keys():
                self.withdrawn[name] = withdrawals[key]
        current = set()
        for run in await client.runs(parent=tournament, limit=100_000):
            versions = msgspec.convert((await client.run(run.id)).recipe, MatchupPlan).versions
            same = {name for name, key in versions.items() if key in keys.get(name, ())}
            current |= same
            self.changed |= versions.keys() & entries.keys()
            matchup = matchup_of(versions)
            # A match that a bot ended by its failings is played afresh, if at all.
            if same != set(matchup) or matchup in self.results or run.culprit is not None:
                continue
            if run.status == "finished":
                await self.read(client, matchup, run)
            else:
                self.unfinished.setdefault(matchup, run.id)
        self.changed -= current

    async def read(self, client: Client, matchup: Matchup, run: Run) -> None:
        """Count a finished match from its stored sets."""
        played = msgspec.convert(run.summary, MatchSummary).planned_sets
        scores = MatchScores(matchup, self.plan.match.sets, played, self.openings)
        async for record in client.sets(run.id):
            scores.add([score_set(record)])
        self.results[matchup] = scores.result(run)


def _keys(entry: Entry) -> set[str]:
    """Return the keys that an entry, as it now is, may have in a store."""
    bot = entry.bot
    if entry.fault or not bot.is_ours_to_start:
        return {entry.key}
    words = bot.words if isinstance(bot, Command) else [bot.target]
    named = [*(bot.options[key] for key in DATA_OPTIONS if key in bot.options), *words]
    return {entry.key} | digests_1.entry_keys(
        [entry.name, bot.text, entry.isolate],
        [bot.path(word) for word in named],
        bot.version.files,
        bot.pickled.digest if isinstance(bot, ClassBot) else None,
        list(files_in(Path(bot.home))) if bot.home else [],
    )
