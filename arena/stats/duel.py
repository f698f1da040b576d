"""The first bot against its rival: Elo figures, and a test that ends the match early."""

import math
from collections.abc import Sequence
from statistics import fmean

import msgspec

from arena.conditions.pairing import legs
from arena.games.base import Game
from arena.stats.betting import PayoffTest
from arena.stats.elo import elo_figures, elo_of
from arena.stats.sprt import Sprt
from protocol.errors import ArenaError
from protocol.records import GameRecord, Interval, MatchSpec, MatchTest, SetScore, Stop

UNITS = {"normalised": "nElo", "logistic": "Elo"}


class Duel:
    """The first bot's result against its rivals. It refuses a test that does not fit the match.

    The rival is the second bot if the pairing exchanges the two, and else every other bot.
    """

    def __init__(self, game: Game, match: MatchSpec) -> None:
        self.accepted: bool | None = None
        """Whether the test chose the higher hypothesis. None while it has no answer."""
        self._stop = stop = match.stop
        self._unit = UNITS.get(stop.model, game.unit) if stop else ""
        self._counts: list[int] = []
        """How many sets gave the first bot each number of half points. ``Sprt`` shares the list."""
        self._test: Sprt | PayoffTest | None = None
        players = len(match.bots)
        self._at_table = players > 2
        self._rivals = range(1, 2 if match.pairing in ("exchange", "full") else players)
        self._round = players if match.pairing in ("none", "antithetic") else 1
        """How many sets it takes to show every seating, and so the true mean."""
        self._held: list[list[float]] = []
        if game.win_loss and (not self._at_table or (stop and stop.model != "payoff")):
            meetings = len(legs(game, match.pairing, players)) * len(self._rivals)
            self._counts = [0] * (2 * meetings + 1)
        if stop:
            _check(stop, game, match)
            if stop.model == "payoff":
                self._test = PayoffTest(stop, _ranges(game, match))
            else:
                self._test = Sprt(stop, self._counts)

    def add(self, score: SetScore, weight: float = 1, played: Sequence[GameRecord] = ()) -> None:
        """Count one more set, and let the test see it unless that has its answer.

        Each set so far counts for ``weight`` independent ones: less than one if they repeat.
        """
        if self._counts and self._at_table:
            self._counts[sum(map(self._half_points, played))] += 1
        elif self._counts:
            self.count(score.scores[:1])
        if self._test is None or self.accepted is not None:
            return
        if isinstance(self._test, Sprt):
            self.accepted = self._test.update(weight)
            return
        self._held.append([self._lead(each) for each in (score.scores, score.adjusted) if each])
        if len(self._held) == self._round:
            means, self._held = [sum(each) / self._round for each in zip(*self._held)], []
            self.accepted = self._test.update(means, weight)

    def _half_points(self, leg: GameRecord) -> int:
        """Return two for each rival that the first bot finished above, and one for each tie."""
        paid = dict(zip(leg.seats, leg.payoffs))
        return sum((paid[0] > paid[rival]) + (paid[0] >= paid[rival]) for rival in self._rivals)

    def _lead(self, scores: list[float]) -> float:
        """Return the first bot's score, at a larger table less its rivals' mean."""
        return scores[0] - (fmean(scores[1 : self._rivals.stop]) if self._at_table else 0.0)

    def shows_gain(self, even: float) -> bool:
        """Return whether the test has shown the first bot to be stronger, given an even score."""
        if not (self._stop and self.accepted):
            return False
        return self._stop.low >= (
            even if self._stop.model == "payoff" and not self._at_table else 0
        )

    def count(self, scores: Sequence[float]) -> None:
        """Count the first bot's scores towards its Elo. No test sees them."""
        if counts := self._counts:
            for score in scores:
                counts[round(min(max(score, 0), 1) * (len(counts) - 1))] += 1

    def figures(self, weight: float = 1, interval: Interval | None = None) -> MatchTest | None:
        """Return the ``test`` of the match's summary, given the first bot's interval."""
        figures = elo_figures(self._counts, weight) if self._counts else {}
        if figures and interval and not self._at_table:
            figures["elo_low"], figures["elo_high"] = map(elo_of, interval)
        if self._stop and self._test:
            figures |= msgspec.structs.asdict(self._stop) | self._test.state(weight)
            figures["accepted"] = {True: "H1", False: "H0", None: None}[self.accepted]
        return MatchTest(**figures) if figures else None

    def verdict(self, names: list[str]) -> str:
        """Say what the match's test found."""
        assert self._stop is not None
        first, stop = names[0], self._stop
        low, high = f"{stop.low:g} {self._unit}", f"{stop.high:g} {self._unit}"
        if self.accepted is None:
            return f"Undecided between {low} and {high}: the test needs more games."
        answer, amount = (
            ("H1", f"more than {low}") if self.accepted else ("H0", f"less than {high}")
        )
        rival = names[1] if len(self._rivals) == 1 else "the others"
        if self._at_table and stop.model == "payoff":
            return f"{answer} accepted: the lead of {first} over {rival} is {amount}."
        return f"{answer} accepted: {first} scores {amount} against {rival}."


def _check(stop: Stop, game: Game, match: MatchSpec) -> None:
    for bot in match.bots:
        if bot.learns:
            raise ArenaError(
                f"{bot.label or bot.bot} learns as it plays, and a sequential test could judge it "
                "by its first games. Play a fixed number of --games."
            )
    if stop.model != "payoff" and not game.win_loss:
        raise ArenaError(
            f"{match.game.title} is not a win/loss game, so it has no Elo. Test its mean payoff "
            f"in {game.unit}, as with --sequential 0 0.05."
        )
    if stop.model == "payoff" and not all(map(math.isfinite, game.payoff_bounds(len(match.bots)))):
        how = "Add :low=N,high=N to the referee" if game.external else "Give it a payoff_range"
        raise ArenaError(f"a test of the mean needs the least and most that a game can pay. {how}.")
    if not (math.isfinite(stop.low) and math.isfinite(stop.high) and stop.low < stop.high):
        raise ArenaError(
            f"a test needs a lower bound and then a higher, not {stop.low:g} and {stop.high:g}."
        )
    if not (0 < stop.alpha < 0.5 and 0 < stop.beta < 0.5):
        raise ArenaError("a test's error rates must be above 0 and below 0.5.")


def _ranges(game: Game, match: MatchSpec) -> list[Interval]:
    """Return the least and most that the test can see in a set: plain, then luck-adjusted."""
    players = len(match.bots)
    least, most = game.payoff_bounds(players)
    luck = game.luck_bound(players) if match.luck_adjust else None
    own = [(least, most)] if luck is None else [(least, most), (least - luck, most + luck)]
    return own if players == 2 else [(low - high, high - low) for low, high in own]
