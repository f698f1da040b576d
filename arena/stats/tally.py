"""Scoring sets, and keeping a match's running result."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations

from arena.games.base import Game
from arena.pairing import legs, planned_sets
from arena.stats.duel import Duel
from arena.stats.moments import Moments, margin
from protocol.records import MatchSpec, MatchSummary, MatchTest, SetRecord, SetScore, Standing

ROUNDING = 1e-9
"""Far below any true payoff. Thirds of a pot that cancel must give exactly 0."""
MIN_SETS = 10
"""With fewer, a run of equal scores would pass for certainty."""


def score_set(record: SetRecord) -> SetScore:
    """Return each entrant's mean payoff over the legs of a set."""
    played = record.legs
    score = SetScore(record.number, _means(record, [leg.payoffs for leg in played]))
    if played[0].adjusted is not None:
        score.adjusted = _means(record, [leg.adjusted or leg.payoffs for leg in played])
    for leg in played:
        if leg.forfeits:
            score.forfeits += len(leg.forfeits)
    return score


def _means(record: SetRecord, payoffs: list[list[float]]) -> list[float]:
    totals = [0.0] * len(payoffs[0])
    for leg, paid in zip(record.legs, payoffs):
        for entrant, payoff in zip(leg.seats, paid):
            totals[entrant] += payoff
    return [total / len(payoffs) if abs(total) > ROUNDING else 0.0 for total in totals]


class Spread:
    """The moments of each entrant's set scores, and of the difference between each two."""

    def __init__(self, entrants: int) -> None:
        self.each = [Moments() for _ in range(entrants)]
        self.gaps = {pair: Moments() for pair in combinations(range(entrants), 2)}

    def add(self, scores: Sequence[float]) -> None:
        for moments, score in zip(self.each, scores):
            moments.add(score)
        for (a, b), moments in self.gaps.items():
            moments.add(scores[a] - scores[b])

    def is_clear(self, a: int, b: int) -> bool:
        """Return whether two entrants differ, at 95% over all pairs together (Bonferroni)."""
        gap = self.gaps[min(a, b), max(a, b)]
        return abs(gap.mean) > margin(gap.stderr or 0.0, gap.count, 1 - 0.05 / len(self.gaps))


class Tally:
    """A match's result so far. Sets are added in order, so the same games give the same digits."""

    def __init__(self, game: Game, match: MatchSpec) -> None:
        self.names = [entrant.label or entrant.bot for entrant in match.bots]
        self.sets = self.games = self.decisions = 0
        self.decided = False
        """Whether the match's sequential test has its answer."""
        self._game, self._match = game, match
        self._duel = Duel(game, match)
        self._plain = Spread(len(self.names))
        self._adjusted = Spread(len(self.names)) if match.luck_adjust else None
        self._squares = [0.0] * len(self.names)
        self._forfeits = [Counter[str]() for _ in self.names]
        self._first_forfeit: dict[int, str] = {}

    def add(self, record: SetRecord) -> SetScore:
        """Count one more set, and return its score."""
        score = score_set(record)
        self.sets += 1
        self.games += len(record.legs)
        self._plain.add(score.scores)
        self._duel.add(score)
        self.decided = self._duel.accepted is not None
        if self._adjusted:
            self._adjusted.add(score.adjusted or score.scores)
        for leg in record.legs:
            self.decisions += len(leg.actions)
            for entrant, payoff in zip(leg.seats, leg.payoffs):
                self._squares[entrant] += payoff * payoff
            for forfeit in leg.forfeits or ():
                self._forfeits[leg.seats[forfeit.seat]][forfeit.reason] += 1
                self._first_forfeit.setdefault(leg.seats[forfeit.seat], forfeit.detail)
        return score

    def summary(self, seconds: float, *, failed: bool = False) -> MatchSummary:
        """Return the result so far, of a match that has been played for so long."""
        game, match = self._game, self._match
        count = len(legs(game, match.pairing, len(match.bots)))
        apart = all(len(set(entrant.isolated)) == count for entrant in match.bots)
        return MatchSummary(
            game=match.game.name,
            games=self.games,
            sets=self.sets,
            planned_sets=planned_sets(match),
            pairing=match.pairing,
            unit=game.unit,
            seconds=round(seconds, 3),
            decisions=self.decisions,
            isolated=apart or count == 1 or not game.hidden,
            verdict="No verdict: the match failed." if failed else self.verdict(),
            bots=self.standings(),
            test=self.test(),
        )

    def standings(self) -> list[Standing]:
        """Return each entrant's result, in the match's order."""
        standings = []
        for entrant, name in enumerate(self.names):
            plain, forfeits = self._plain.each[entrant], self._forfeits[entrant]
            standing = Standing(name, plain.mean, plain.stderr, forfeits.total())
            standing.variance_cut = self._variance_cut(entrant, plain)
            standing.forfeit_reasons = dict(forfeits)
            standing.first_forfeit = self._first_forfeit.get(entrant)
            if self._adjusted:
                adjusted = self._adjusted.each[entrant]
                standing.adjusted_mean, standing.adjusted_stderr = adjusted.mean, adjusted.stderr
                standing.adjusted_variance_cut = self._variance_cut(entrant, adjusted)
            standings.append(standing)
        return standings

    def test(self) -> MatchTest | None:
        """Return the Elo figures of a win/loss game, and the state of a sequential test."""
        return self._duel.figures()

    def verdict(self) -> str:
        """Say in plain words who is stronger, if the sets so far can tell."""
        if tested := self._duel.verdict(self.names):
            return tested
        if self.sets < MIN_SETS:
            return f"No verdict: it takes at least {MIN_SETS} sets."
        spread = self._adjusted or self._plain
        if not any(gap.mean or gap.variance for gap in spread.gaps.values()):
            return "No difference: the bots scored the same on every set."
        leader, *others = sorted(range(len(self.names)), key=lambda e: -spread.each[e].mean)
        close = [other for other in others if not spread.is_clear(leader, other)]
        if close:
            *rivals, last = (self.names[entrant] for entrant in sorted([leader, *close]))
            return f"Too close to call between {', '.join(rivals)} and {last}: more games may tell."
        beaten = self.names[others[0]] if len(others) == 1 else "each of the others"
        return f"{self.names[leader]} is stronger than {beaten}, with 95% confidence."

    def _variance_cut(self, entrant: int, sets: Moments) -> float | None:
        """Each leg is a fair sample of a game, so the legs also tell the unpaired variance."""
        if not sets.variance:
            return None
        about_mean = self._squares[entrant] - self.games * self._plain.each[entrant].mean ** 2
        return about_mean / (self.games - 1) / (sets.variance * self.games / self.sets)
