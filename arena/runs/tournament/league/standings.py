"""A league's ratings, standings and crosstable."""

from collections.abc import Iterator

from arena.reports.tournament import MAX_CROSSTABLE
from arena.runs.tournament.caveats import listed
from arena.runs.tournament.league.record import LeagueRecord
from arena.runs.tournament.standings import notes, ranked
from arena.stats import spread
from arena.stats.caveats import of_dealing
from arena.stats.elo import ELO_PER_LOGIT
from arena.stats.league_ratings import MIN_SETS, LeagueFit
from arena.stats.moments import Z95
from arena.stats.ratings import groups
from protocol.tournaments import Cell, League, LeagueVersion, Row, TournamentSummary

HISTORY = 32
"""The most ratings that a version keeps. Then every other one goes."""


class LeagueStandings:
    def __init__(self, record: LeagueRecord) -> None:
        self._record, self._plan = record, record.plan
        self._scale = ELO_PER_LOGIT if record.game.win_loss else 1.0
        self._rated_at: object = None
        self._rated: list[int]
        self._fit: LeagueFit
        self.contenders: list[int] = []
        """As the fit numbers them: the current versions, or a lone entrant's earlier ones too."""
        self.best: int | None = None

    def rate(self) -> tuple[list[int], LeagueFit]:
        """Bring each version's rating up to date, and return the rated bots with their fit."""
        record, games = self._record, self._record.state.games
        if self._rated_at == (now := (games, [version.state for version in record.versions])):
            return self._rated, self._fit
        self._rated_at, (self._rated, self._fit) = now, record.fit()
        fit, versions = self._fit, [record.versions[bot] for bot in self._rated]
        current = [at for at, each in enumerate(versions) if each.state == "playing"]
        earlier = [at for at, each in enumerate(versions) if each.state == "earlier"]
        self.contenders = current if len(current) > 1 else current + earlier
        self.best = fit.best(self.contenders)
        played = [at for at in self.contenders if versions[at].games]
        name, base = self._plan.anchor or (None, 0.0)
        anchor = [at for at in played if versions[at].name == name][:1]
        ratings, errors = fit.ratings(anchor or played or [0])
        chances = fit.chances(played) if fit.is_measured[played].sum() > 1 else None
        for at, version in enumerate(versions):
            version.chance = float(chances[at]) if chances is not None and at in played else None
            if not version.games:
                continue
            version.rating = round(self._scale * float(ratings[at]) + base * len(anchor), 6) + 0.0
            version.margin = self._scale * Z95 * float(errors[at]) if fit.is_measured[at] else None
            history = version.history
            # Points are about evenly spaced, and the last is always the present one.
            if len(history) > 1 and (games - history[-2][0]) * HISTORY / 2 < games - history[0][0]:
                history.pop()
            if version.margin is not None and (not history or history[-1][0] < games):
                history.append((games, version.rating))
            if len(history) > HISTORY:
                del history[1:-1:2]
        return self._rated, fit

    def why_idle(self) -> str:
        if self._record.state.games >= (total := self._record.total) > 0:
            return f"all {total:,} games are played. A higher --games would go on."
        if self.best is not None and self._plan.aim == "best":
            return "the best is known."
        return (
            "too few bots can play."
            if len(self.contenders) < self._plan.seats
            else "no more games would tell anything."
        )

    def summary(self, *, whole: bool) -> TournamentSummary:
        record, plan, state = self._record, self._plan, self._record.state
        rated, fit = self.rate()
        # Each entrant's current version, or its last if that failed and left it none.
        current = {
            record.versions[x].name: x for x in record.bots("failed") + record.bots("playing")
        }
        newest = {x.name: x for x in record.versions if x.name in state.seen}
        rows = [self._row(bot, newest[name]) for name, bot in current.items() if name in newest]
        standings = ranked(rows, lambda _: (), lambda row: row.games > 0)
        shown = [current[row.name] for row in standings[: None if whole else MAX_CROSSTABLE]]
        at = {bot: place for place, bot in enumerate(rated)}
        best = None if self.best is None else record.versions[rated[self.best]].label
        return TournamentSummary(
            name=plan.name,
            game=plan.match.game.name,
            format=plan.format,
            unit=record.game.unit,
            rating_unit="Elo" if record.game.win_loss else record.game.unit,
            round=state.round,
            planned_matches=state.matches + sum(not table.is_counted for table in state.tables),
            games=state.games,
            seconds=round(state.seconds, 3),
            standings=standings,
            crosstable=[[self._cell(a, b, at) for b in shown] for a in shown],
            matches=state.latest,
            notes=[f"{x.label} failed: {x.error}" for x in newest.values() if x.error]
            + notes(plan, record.game, standings, record.entries.values()),
            warnings=[*self._warnings(rated, fit), *state.warnings],
            league=League(plan.aim, record.total, state.matches, best, record.versions),
        )

    def _row(self, bot: int, newest: LeagueVersion) -> Row:
        version = self._record.versions[bot]
        row = Row(version.name, None, version.rating, version.margin, version=version.digest)
        row.mean, row.chance = version.mean if version.games else None, version.chance
        row.matches, row.games, row.program = version.matches, version.games, version.program
        row.forfeits, row.crashes = sum(version.forfeits.values()), version.crashes
        if 0 < version.games == version.wins + version.draws + version.losses:
            row.wins, row.draws, row.losses = version.wins, version.draws, version.losses
        if (entry := self._record.entries.get(bot)) and entry.bot.commit:
            row.commit = entry.bot.commit.short
        if version.state == "failed":
            row.note, row.withdrawn = "withdrawn", version.error
        elif newest.number > 1:
            failed = f"; {newest.number} failed" if newest.error else ""
            row.note = f"version {version.number}{failed}"
        return row

    def _cell(self, bot: int, other: int, at: dict[int, int]) -> Cell | None:
        pair = self._record.pairs.get((min(bot, other), max(bot, other)))
        if not pair or bot not in at or other not in at:
            return None
        fit, place = self._fit, (at[bot], at[other])
        margin = Z95 * float(fit.lead_error[place])
        mean = float(fit.lead[place]) + 0.5 * self._record.game.win_loss
        is_measured = fit.sets[place] >= MIN_SETS and fit.is_measured[at[bot]]
        return Cell(mean, margin if is_measured else None, pair.games)

    def _warnings(self, rated: list[int], fit: LeagueFit) -> Iterator[str]:
        record, match = self._record, self._plan.match
        names = [record.versions[bot].short_label for bot in rated]
        wins = [(names[a], names[b]) for a, b in fit.clear_wins()]
        if circles := [group for group in groups(wins) if len(group) > 1]:
            beats = [f"{a} beats {b}" for a, b in wins if {a, b} <= set(circles[0])]
            yield (
                f"The results go round in a circle: {listed(beats)}. A rating is then only an "
                "average over the field, so read the crosstable."
            )
        if fit.sets.sum(axis=1).max() > record.book:
            yield (
                f"The {record.book:,} openings have come round again, so the ratings are only as "
                f"sure as so few allow. An interval takes at least {spread.MIN_SETS}."
            )
        elif repeated := [name for name, row in zip(names, fit.spent) if row.any()]:
            yield (
                f"These bots repeat their games, which count only once: {listed(repeated)}. "
                "Give the game more deals, or have them draw from turn.rng."
            )
        yield from of_dealing(record.game, match.game.title, match.pairing)
