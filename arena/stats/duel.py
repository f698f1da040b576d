"""What only a match of two bots has: Elo figures, and a test that ends it early."""

import math
from collections.abc import Sequence

import msgspec

from arena.conditions.pairing import legs
from arena.games.base import Game
from arena.stats.betting import PayoffTest
from arena.stats.elo import elo_figures, elo_of
from arena.stats.sprt import Sprt
from protocol.errors import ArenaError
from protocol.records import Interval, MatchSpec, MatchTest, SetScore, Stop

UNITS = {"normalised": "nElo", "logistic": "Elo"}


class Duel:
    """The first bot's result against the second. It refuses a test that does not fit the match."""

    def __init__(self, game: Game, match: MatchSpec) -> None:
        self.accepted: bool | None = None
        """Whether the test chose the higher hypothesis. None while it has no answer."""
        self._stop = stop = match.stop
        self._unit = UNITS.get(stop.model, game.unit) if stop else ""
        self._counts: list[int] = []
        """How many sets gave the first bot each number of half points. ``Sprt`` shares the list."""
        self._test: Sprt | PayoffTest | None = None
        self._alternates = match.pairing in ("none", "antithetic")
        self._held: list[float] | None = None
        if game.win_loss and len(match.bots) == 2:
            self._counts = [0] * (2 * len(legs(game, match.pairing, 2)) + 1)
        if stop:
            _check(stop, game, match)
            if stop.model == "payoff":
                self._test = PayoffTest(stop, _ranges(game, match))
            else:
                self._test = Sprt(stop, self._counts)

    def add(self, score: SetScore, weight: float = 1) -> None:
        """Count one more set, and let the test see it unless that has its answer.

        Each set so far counts for ``weight`` independent ones: less than one if they repeat.
        """
        if self._counts:
            self.count(score.scores[:1])
        if self._test is None or self.accepted is not None:
            return
        if isinstance(self._test, Sprt):
            self.accepted = self._test.update(weight)
            return
        scores = [score.scores[0], *(score.adjusted or ())[:1]]
        if self._alternates:  # It takes two sets to show both seatings, and so the true mean.
            if self._held is None:
                self._held = scores
                return
            scores = [(first + second) / 2 for first, second in zip(self._held, scores)]
            self._held = None
        self.accepted = self._test.update(scores, weight)

    def count(self, scores: Sequence[float]) -> None:
        """Count the first bot's scores towards its Elo. No test sees them."""
        if counts := self._counts:
            for score in scores:
                counts[round(min(max(score, 0), 1) * (len(counts) - 1))] += 1

    def figures(self, weight: float = 1, interval: Interval | None = None) -> MatchTest | None:
        """Return the ``test`` of the match's summary, given the first bot's interval."""
        figures = elo_figures(self._counts, weight) if self._counts else {}
        if figures and interval:
            figures["elo_low"], figures["elo_high"] = map(elo_of, interval)
        if self._stop and self._test:
            figures |= msgspec.structs.asdict(self._stop) | self._test.state(weight)
            figures["accepted"] = {True: "H1", False: "H0", None: None}[self.accepted]
        return MatchTest(**figures) if figures else None

    def verdict(self, names: list[str]) -> str:
        """Say what the match's test found."""
        assert self._stop is not None
        (first, second), stop = names, self._stop
        low, high = f"{stop.low:g} {self._unit}", f"{stop.high:g} {self._unit}"
        if self.accepted is None:
            return f"Undecided between {low} and {high}: the test needs more games."
        if not self.accepted:
            return f"H0 accepted: {first} scores less than {high} against {second}."
        return f"H1 accepted: {first} scores more than {low} against {second}."


def _check(stop: Stop, game: Game, match: MatchSpec) -> None:
    if len(match.bots) != 2:
        raise ArenaError(f"a sequential test compares two bots, not {len(match.bots)}.")
    for bot in match.bots:
        if bot.learns:
            raise ArenaError(
                f"{bot.label or bot.bot} learns as it plays, and a sequential test could judge it "
                "by its first games. Play a fixed number of --games."
            )
    if stop.model != "payoff" and not game.win_loss:
        raise ArenaError(
            f"{match.game.name} is not a win/loss game, so it has no Elo. Test its mean payoff "
            f"in {game.unit}, as with --sequential 0 0.05."
        )
    if stop.model == "payoff" and not all(map(math.isfinite, game.payoff_bounds(2))):
        how = "Add :low=N,high=N to the referee" if game.external else "Give it a payoff_range"
        raise ArenaError(f"a test of the mean needs the least and most that a game can pay. {how}.")
    if not (math.isfinite(stop.low) and math.isfinite(stop.high) and stop.low < stop.high):
        raise ArenaError(
            f"a test needs a lower bound and then a higher, not {stop.low:g} and {stop.high:g}."
        )
    if not (0 < stop.alpha < 0.5 and 0 < stop.beta < 0.5):
        raise ArenaError("a test's error rates must be above 0 and below 0.5.")


def _ranges(game: Game, match: MatchSpec) -> list[Interval]:
    """Return the least and most that one of two players can score: plain, then luck-adjusted."""
    least, most = game.payoff_bounds(2)
    luck = game.luck_bound(2) if match.luck_adjust else None
    return [(least, most)] if luck is None else [(least, most), (least - luck, most + luck)]
