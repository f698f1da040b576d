"""What a league knows: its versions, and sums over their sets. None of it grows with the games."""

from collections.abc import Iterable, Sequence

import msgspec
import numpy as np

from arena.games.base import Game
from arena.runs.keywords import MATCH_GAMES, TEST_GAMES
from arena.runs.tournament.plan import Entry, Tournament
from arena.stats.league_ratings import LeagueFit, Pair, leads_of, table_pairs
from arena.stats.openings import book_size
from protocol.records import MatchSummary, Run, SetRecord, SetScore
from protocol.tournaments import LeagueVersion, Played, VersionState

MAX_RATED = 1000
"""Rating takes the cube of this. Beyond it, the oldest versions keep the ratings that they had."""
SEATED = ("playing", "earlier")
KEPT_MATCHES = 50
KEPT_WARNINGS = 20


class Table(msgspec.Struct):
    """A match of the present round."""

    bots: list[int]
    sets: int
    first_deal: int
    """No two tables share a deal, so this also finds its match in the store."""
    is_counted: bool = False


class LeagueState(msgspec.Struct):
    """The checkpoint. It has each round before the round is played, so a kill loses no set.

    A bot is a place in ``versions``.
    """

    versions: list[LeagueVersion] = []
    private: dict[int, str] = {}
    """What only a bot's author may see: its whole error or build output, or a forfeit's cause."""
    seen: dict[str, str] = {}
    """The digest that each entrant's files last had."""
    pairs: list[tuple[int, int, Pair]] = []
    tables: list[Table] = []
    round: int = 0
    deals: int = 0
    """How many have been given out."""
    games: int = 0
    matches: int = 0
    seconds: float = 0.0
    latest: list[Played] = []
    warnings: list[str] = []


class TableScores:
    """A match's sums as they come, by places at its table."""

    def __init__(self, seats: int, logistic: bool) -> None:
        self.pairs: dict[tuple[int, int], Pair] = {}
        self.sets, self.totals = 0, np.zeros(seats)
        self.needs_records = logistic and seats > 2
        """A set's mean scores do not say who finished above whom."""
        self._logistic = logistic

    def add_scores(self, scores: Sequence[SetScore]) -> None:
        self._add([[score.adjusted or score.scores] for score in scores])

    def add_records(self, records: Sequence[SetRecord]) -> None:
        self._add(
            [
                [
                    [paid for _, paid in sorted(zip(leg.seats, leg.adjusted or leg.payoffs))]
                    for leg in record.legs
                ]
                for record in records
            ]
        )

    def _add(self, sets: list[list[list[float]]]) -> None:
        if sets:
            payoffs = np.array(sets)
            self.sets += len(sets)
            self.totals += payoffs.mean(axis=1).sum(axis=0)
            for places, pair in table_pairs(leads_of(payoffs, self._logistic)).items():
                self.pairs.setdefault(places, Pair()).add(pair)


class LeagueRecord:
    def __init__(self, plan: Tournament, game: Game, state: LeagueState) -> None:
        self.plan, self.game, self.state, self.versions = plan, game, state, state.versions
        self.pairs = {(a, b): pair for a, b, pair in state.pairs}
        self.book = book_size(game, plan.seats)
        self.entries: dict[int, Entry] = {}
        """How to start each bot that can be."""

    @property
    def total(self) -> int:
        """The games that the league is to play."""
        versions = sum(bool(x.games or x.state != "failed") for x in self.versions)
        usual = TEST_GAMES if self.plan.aim == "best" else MATCH_GAMES * versions
        return self.plan.keywords["games"] or usual

    def bots(self, *states: str, name: str | None = None) -> list[int]:
        """Return the bots in some states, perhaps of one entrant, oldest first."""
        return [
            bot
            for bot, version in enumerate(self.versions)
            if version.state in states and name in (None, version.name)
        ]

    def fit(self) -> tuple[list[int], LeagueFit]:
        """Return the bots that are rated, and the fit, which numbers them in that order."""
        others = [x for x in self.bots("earlier", "retired", "failed") if self.versions[x].games]
        rated = sorted([*self.bots("playing"), *reversed(others)][:MAX_RATED])
        at = {bot: place for place, bot in enumerate(rated)}
        pairs = {(at[a], at[b]): x for (a, b), x in self.pairs.items() if a in at and b in at}
        return rated, LeagueFit(max(len(rated), 1), pairs, self.game.win_loss, self.book)

    def checkpoint(self) -> LeagueState:
        return msgspec.structs.replace(self.state, pairs=[(*k, x) for k, x in self.pairs.items()])

    def count(self, table: Table, run: Run, scores: TableScores) -> None:
        """Take in a match that has ended. If a bot's failings ended it, it has no sets."""
        state, summary = self.state, msgspec.convert(run.summary, MatchSummary)
        table.is_counted = True
        for bot, standing in zip(table.bots, summary.bots):
            self.versions[bot].crashes += standing.crashes
            self.versions[bot].program = standing.program
            forfeits = self.versions[bot].forfeits
            for reason, times in standing.forfeit_reasons.items():
                forfeits[reason] = forfeits.get(reason, 0) + times
            if standing.first_forfeit:
                state.private.setdefault(bot, standing.first_forfeit)
        if not scores.sets:
            return
        means = (scores.totals / scores.sets).tolist()
        for bot, mean, standing in zip(table.bots, means, summary.bots):
            version = self.versions[bot]
            version.games, version.matches = version.games + summary.games, version.matches + 1
            version.mean += (mean - version.mean) * summary.games / version.games
            version.wins += standing.wins or 0
            version.draws += standing.draws or 0
            version.losses += standing.losses or 0
        repeats = summary.distinct_sets and self.book == np.inf  # A book's are allowed for.
        for (a, b), pair in scores.pairs.items():
            first, second = table.bots[a], table.bots[b]
            pair.games, pair.repeated = summary.games, pair.sets if repeats else 0
            pair.lead *= 1 if first < second else -1
            self.pairs.setdefault((min(first, second), max(first, second)), Pair()).add(pair)
        state.games, state.matches = state.games + summary.games, state.matches + 1
        played = Played(run.id, state.round, [bot.name for bot in summary.bots], means)
        state.latest = [*state.latest, played][-KEPT_MATCHES:]
        state.warnings = [*dict.fromkeys(state.warnings + summary.bot_warnings)][:KEPT_WARNINGS]

    def play_on(self, bot: int) -> None:
        """Make a bot its entrant's current version."""
        version = self.versions[bot]
        self.set_state(self.bots("playing", name=version.name), "earlier")
        if version.error:
            self.state.private.pop(bot, None)
        version.state, version.error = "playing", None

    def withdraw(self, bot: int, error: str | None = None) -> None:
        """Retire a bot, or have it fail. Its entrant's latest earlier version plays on."""
        version = self.versions[bot]
        was, version.state = version.state, "failed" if error else "retired"
        if error:
            version.error, self.state.private[bot] = error.partition("\n")[0], error
        if was == "playing" and (earlier := self.bots("earlier", name=version.name)):
            self.play_on(earlier[-1])

    def set_state(self, bots: Iterable[int], state: VersionState) -> None:
        for bot in bots:
            self.versions[bot].state = state
