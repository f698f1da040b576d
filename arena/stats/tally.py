"""Keeping a match's running result."""

import math
from collections import Counter
from collections.abc import Iterator
from copy import copy, deepcopy
from functools import reduce
from operator import add, sub

from arena.conditions.pairing import legs, planned_sets
from arena.games.base import Game
from arena.stats import caveats, looks
from arena.stats.duel import Duel
from arena.stats.elo import shown_margin
from arena.stats.intervals import Scores, known_bounds
from arena.stats.moments import Z95, margin
from arena.stats.openings import Worth
from arena.stats.repeats import Repeats
from arena.stats.scoring import ROUNDING, column, played_alike, score_set
from arena.stats.seed_use import SeedUse
from arena.stats.spread import MIN_SETS, Spread
from protocol.counted import CountedSets
from protocol.records import (
    Interval,
    MatchSpec,
    MatchSummary,
    MatchTest,
    SetRecord,
    SetScore,
    Standing,
    Status,
)

LEVEL_SETS = 3000
"""So many ties in a row end a test: at 95%, under one set in a thousand tells the bots apart."""
SOME_REPEATS = 0.9
"""Repeats that leave the sets more than this share of their worth are allowed for in silence."""
DEALS_A_SET = 16
"""Under a test, the sets are weighed anew as often as going through so many deals a set allows."""
NEARLY = " An interval shows a lead, but not by enough for a verdict."


def _looks_clear(standings: list[Standing], test: MatchTest | None) -> bool:
    """Return whether a reader could take one of the printed intervals for a verdict."""
    for each in [x.interval for x in standings], [x.adjusted_interval for x in standings]:
        ranked = sorted(filter(None, each))
        if ranked and all(high < ranked[-1][0] for _, high in ranked[:-1]):
            return True
    return bool(test and test.elo and abs(test.elo) > (shown_margin(test) or math.inf))


class Tally:
    """A match's result so far. Sets are added in order, so the same games give the same digits."""

    def __init__(self, game: Game, match: MatchSpec) -> None:
        self.names = [entrant.label or entrant.bot for entrant in match.bots]
        self.sets = self.games = self.decisions = 0
        self.decided = False
        """Whether the match's sequential test has its answer, or will never get one."""
        self._game, self._match, is_duel = game, match, len(self.names) == 2
        self._legs = len(legs(game, match.pairing, len(match.bots)))
        self._learners = [name for name, bot in zip(self.names, match.bots) if bot.learns]
        self._bot_warnings = [caveats.of_learning(name, match) for name in self._learners]
        self._duel = Duel(game, match)
        self._plain = Spread(len(self.names))
        self._adjusted = Spread(len(self.names)) if match.luck_adjust else None
        self._luck = Scores()
        """What luck adjustment took from the first bot's scores."""
        self._judged = self._adjusted or self._plain
        self._clean: Spread | None = None
        """The judged sets that had no forfeit, once there has been one."""
        self._early: list[Scores] = []
        """The first bot's judged scores as they stood after 1, 2, 4... sets."""
        self._repeats = Repeats(game, watching=len(match.trials) < 2)  # Trials share their deals.
        self._worth = Worth()
        """What a set is worth as evidence: less if they repeat, and 0 if too few are distinct."""
        self._test_weight = 1.0
        """The same for Elo's margins and a test, which allow for looks and few deals by it."""
        self._results = [Counter[float]() for _ in self.names if game.win_loss and is_duel]
        """How many games paid each entrant what, by the payoff's square."""
        self._seed_use = SeedUse() if game.external else None
        self._alike = not game.external
        self._least, self._most = math.inf, -math.inf
        self._declared = (game.win_loss or match.stop) and game.payoff_bounds(len(self.names))
        """The bounds on a payoff, if Elo or a test relies on them."""
        self._squares = [0.0] * len(self.names)
        self._forfeits = [Counter[str]() for _ in self.names]
        self._first_forfeit: dict[int, tuple[int, str]] = {}
        self._crashes = Counter[int]()
        self._first_crash: dict[int, int] = {}

    def add(self, record: SetRecord) -> SetScore:
        """Count one more set, and return its score."""
        score = score_set(record)
        self.sets += 1
        self._add_games(record)
        self._add_score(score)
        if self._repeats.watching:
            self._repeats.add(record, score.adjusted or score.scores)
        if self._match.stop and self.sets % (1 + self._repeats.remembered // DEALS_A_SET) == 0:
            self._weigh()
        if self._seed_use:
            self._seed_use.add(record)
        if self._alike:
            self._alike = played_alike(record)
        self._duel.add(score, self._test_weight, record.legs)
        if self._match.stop:
            self.decided = self._duel.accepted is not None or self._is_futile()
        return score

    def add_counted(self, sets: CountedSets) -> list[SetScore]:
        """Count several sets at once, to the same digits as one by one, and return their scores.

        Return none, and count none, if something needs to see each of them.
        """
        counts, total = sets.counts, self.sets + sets.last - sets.first + 1
        doubles = total.bit_length() > self.sets.bit_length()
        if not counts or doubles or self._match.stop or self._repeats.watching or self._seed_use:
            return []
        plain, adjusted = list(map(column, counts.scores)), list(map(column, counts.adjusted))
        self.sets, self.games = total, total * self._legs
        self.decisions += counts.decisions
        self._least, self._most = min(self._least, counts.least), max(self._most, counts.most)
        self._alike &= counts.alike
        for entrant, squares in enumerate(counts.squares):  # ``sum`` would round otherwise.
            self._squares[entrant] = reduce(add, column(squares), self._squares[entrant])
        for results, squares in zip(self._results, counts.squares):
            results.update(column(squares))
        self._plain.extend(plain)
        if self._adjusted:
            self._adjusted.extend(adjusted or plain)
            self._luck.extend(map(sub, plain[0], (adjusted or plain)[0]))
        if self._clean:
            self._clean.extend(adjusted or plain)
        self._duel.count(plain[0])
        rows = (map(list, zip(*columns)) for columns in (plain, adjusted) if columns)
        return list(map(SetScore, range(sets.first, sets.last + 1), *rows))

    def broken_bounds(self) -> str | None:
        """Return an error if the game has paid beyond the bounds that the figures rely on."""
        low, high = self._declared or (-math.inf, math.inf)
        if low - ROUNDING <= self._least and self._most <= high + ROUNDING:
            return None
        return (
            f"the game paid from {self._least:g} to {self._most:g}, but declares {low:g} to "
            f"{high:g}. Elo and the tests rely on that: correct its win_loss or payoff_range."
        )

    def note_resumption(self) -> None:
        """Note that the sets so far are from an earlier sitting."""
        forgot = [f"{name} {caveats.FORGOT}" for name in self._learners]
        self._bot_warnings = caveats.gathered(self._bot_warnings, forgot)

    def summary(self, seconds: float, status: Status = "running") -> MatchSummary:
        """Return the result so far, of a match that has been played for so long."""
        game, match, failed = self._game, self._match, status == "failed"
        if not match.stop:
            self._weigh()
        standings = [self._standing(entrant) for entrant in range(len(self.names))]
        is_adjusted = self._adjusted and self._worth.weight and self.sets >= MIN_SETS
        bias = is_adjusted and [*caveats.of_luck(self._luck, self._bounds(), self._worth.weight)]
        doubts = () if failed else [*self._warnings(), *(bias or ())]
        flaw = "the match failed" if failed else "the game's luck() is biased" if bias else None
        for standing in standings if bias else ():
            standing.adjusted_stderr = standing.adjusted_interval = None
        is_void = (bias and match.stop) or self.broken_bounds()
        test = self._duel.figures(self._test_weight, standings[0].interval)
        return MatchSummary(
            game=match.game.name,
            games=self.games,
            sets=self.sets,
            planned_sets=planned_sets(match),
            pairing=match.pairing,
            unit=game.unit,
            seconds=round(seconds, 3),
            decisions=self.decisions,
            isolated=all(bot.isolated for bot in standings) or self._legs == 1 or not game.hidden,
            verdict=f"No verdict: {flaw}." if flaw else self._verdict(standings, test),
            bots=standings,
            test=None if is_void else test,
            warnings=[*self._bot_warnings, *doubts],
            bot_warnings=self._bot_warnings,
            distinct_sets=self._distinct_sets(),
            improved=not flaw and self._is_improved(),
        )

    def _add_games(self, record: SetRecord) -> None:
        self.games += len(record.legs)
        squares = self._squares
        for leg in record.legs:
            self.decisions += len(leg.actions)
            for entrant, payoff in zip(leg.seats, leg.payoffs):
                squares[entrant] += payoff * payoff
                if self._results:
                    self._results[entrant][payoff * payoff] += 1
                if not self._least <= payoff <= self._most:
                    self._least, self._most = min(self._least, payoff), max(self._most, payoff)
            if leg.warnings:
                self._bot_warnings = caveats.gathered(self._bot_warnings, leg.warnings)
            for forfeit in leg.forfeits or ():
                self._forfeits[leg.seats[forfeit.seat]][forfeit.reason] += 1
                first = record.number, forfeit.detail
                self._first_forfeit.setdefault(leg.seats[forfeit.seat], first)
            for seat in leg.crashes or ():
                self._crashes[leg.seats[seat]] += 1
                self._first_crash.setdefault(leg.seats[seat], record.number)

    def _add_score(self, score: SetScore) -> None:
        if score.forfeits:
            self._clean = self._clean or deepcopy(self._judged)
        elif self._clean:
            self._clean.add(score.adjusted or score.scores)
        self._plain.add(score.scores)
        if self._adjusted:
            self._adjusted.add(adjusted := score.adjusted or score.scores)
            self._luck.add(score.scores[0] - adjusted[0])
        if self.sets.bit_count() == 1:
            self._early.append(copy(self._judged.each[0]))

    def _weigh(self) -> None:
        """Work out what the sets so far are worth."""
        weight, deals = self._worth = self._repeats.worth()
        if deals and round(deals) < MIN_SETS:
            self._worth, self._test_weight = Worth(0.0), 0.0
        elif deals or not self._match.stop:
            quantile = margin(1.0, round(deals) if deals else None, self._confidence())
            self._test_weight = weight * (Z95 / quantile) ** 2
        else:
            self._test_weight = 1.0

    def _confidence(self) -> float:
        """Return what each interval needs, to hold at 95% wherever the user ends the match.

        A test keeps its own error rates, and the usual intervals.
        """
        if self._match.stop:
            return looks.at_end(0)
        if self.sets < planned_sets(self._match):
            return looks.while_running(self.sets)
        return looks.at_end(self._match.extensions)

    def _is_futile(self) -> bool:
        """Return whether more sets would only be more of the same."""
        tied = self.sets == LEVEL_SETS and self._plain.level
        return tied or self._repeats.is_exhausted(self._worth.weight)

    def _bounds(self) -> Interval:
        return known_bounds(self._game, len(self.names), self._least, self._most)

    def _distinct_sets(self) -> int | None:
        weight, deals = self._worth
        told = (deals or weight * self.sets) < SOME_REPEATS * self.sets
        return self._repeats.distinct if told else None

    def _standing(self, entrant: int) -> Standing:
        plain, forfeits = self._plain.each[entrant], self._forfeits[entrant]
        standing = Standing(self.names[entrant], plain.mean, None, forfeits.total())
        standing.stderr, standing.interval = self._errors(plain)
        standing.variance_cut = self._variance_cut(entrant, plain)
        standing.forfeit_reasons = dict(forfeits)
        if entrant in self._first_forfeit:
            standing.first_forfeit_set, standing.first_forfeit = self._first_forfeit[entrant]
        standing.crashes = self._crashes[entrant]
        standing.first_crash_set = self._first_crash.get(entrant)
        bot = self._match.bots[entrant]
        standing.program, standing.clock = bot.program, bot.clock
        standing.version, standing.commit = bot.version, bot.commit
        standing.isolated = bot.stateless or len(set(bot.isolated)) == self._legs
        if self._results:
            results = self._results[entrant]
            standing.wins, standing.losses = results[1], results[0]
            standing.draws = self.games - results[1] - results[0]
        if self._adjusted:
            adjusted = self._adjusted.each[entrant]
            standing.adjusted_mean = adjusted.mean
            standing.adjusted_stderr, standing.adjusted_interval = self._errors(adjusted)
            standing.adjusted_variance_cut = self._variance_cut(entrant, adjusted)
        return standing

    def _errors(self, scores: Scores) -> tuple[float, Interval] | tuple[None, None]:
        """Return a mean's standard error and interval, if the sets can bear them."""
        if scores.stderr is None or not self._worth.weight:
            return None, None
        interval = scores.interval(self._bounds(), self._confidence(), *self._worth)
        return scores.error(self._worth.weight), interval

    def _variance_cut(self, entrant: int, sets: Scores) -> float | None:
        """Each leg is a fair sample of a game, so the legs also tell the unpaired variance."""
        if not (sets.variance and self._worth.weight):
            return None
        about_mean = self._squares[entrant] - self.games * self._plain.each[entrant].mean ** 2
        return about_mean / (self.games - 1) / (sets.variance * self.games / self.sets)

    def _verdict(self, standings: list[Standing], test: MatchTest | None) -> str:
        """Say in plain words who is stronger, if the sets so far can tell."""
        if self._duel.accepted is not None:
            return self._duel.verdict(self.names)
        if self.sets >= MIN_SETS and not self._worth.weight:
            if self._repeats.is_book:
                return f"No verdict: it takes at least {MIN_SETS} different openings."
            how = "play identically, and " if self._alike else ""
            return f"No verdict: the bots {how}repeat the same few games."
        if self.sets >= MIN_SETS and self._judged.level:
            how = " They played identically, move for move." if self._alike else ""
            return f"No difference: the bots scored the same on every set.{how}"
        if self.decided:
            return "Undecided: the test needs more distinct deals, for these have no more to tell."
        if self._match.stop:
            return self._duel.verdict(self.names)
        if self.sets < MIN_SETS:
            return f"No verdict: it takes at least {MIN_SETS} sets."
        if self.sets < planned_sets(self._match):
            return self._lead()
        return self._comparison(_looks_clear(standings, test))

    def _lead(self) -> str:
        means = [each.mean for each in self._judged.each]
        leader = self.names[means.index(max(means))]
        lead = f"{leader} leads" if means.count(max(means)) == 1 else "Nobody leads"
        return f"{lead} so far. The verdict comes at the planned end."

    def _contenders(self) -> list[int]:
        confidence = looks.for_verdict(self._match.extensions)
        return self._judged.contenders(self._bounds(), self._worth, confidence)

    def _is_improved(self) -> bool:
        if self._match.stop:
            even = sum(each.mean for each in self._plain.each) / len(self.names)
            return self._duel.shows_gain(round(even, 9))
        return self.sets == planned_sets(self._match) and self._contenders() == [0]

    def _comparison(self, looks_clear: bool) -> str:
        contenders = self._contenders()
        *rivals, last = (self.names[entrant] for entrant in contenders)
        if rivals:
            more = "deals" if self._distinct_sets() else "games"
            verdict = f"between {', '.join(rivals)} and {last}: more {more} may tell."
            return f"Too close to call {verdict}{NEARLY * looks_clear}"
        beaten = self.names[1 - contenders[0]] if len(self.names) == 2 else "each of the others"
        return f"{last} is stronger than {beaten}, with 95% confidence."

    def _warnings(self) -> Iterator[str]:
        yield from caveats.of_dealing(self._game, self._match.game.name, self._match.pairing)
        if len(self._match.trials) > 1:
            yield "The figures pool the trials, as if each set had its own deal and the same bots."
        if self.sets < MIN_SETS:
            return
        first = self._judged.each[0]
        if self._seed_use and self._seed_use.unseen:
            yield caveats.of_seed(self._seed_use.departures, self._seed_use.replays.count)
        if self._game.external and self._repeats.repeating:
            yield caveats.SAME_GAME
        elif distinct := self._distinct_sets():
            exact = self._repeats.is_exact
            told = caveats.of_book if self._repeats.is_book else caveats.of_repeats
            yield told(distinct, self.sets, exact=exact, too_few=not self._worth.weight)
        elif len(self._match.trials) < 2:
            yield from caveats.of_drift(self.names[0], first, self._early[-2])
        seen = (
            self.decisions or self._repeats.repeating or (self._seed_use and self._seed_use.varies)
        )
        if not (seen or first.changes):
            yield caveats.UNSEEN_MOVES
        if self.sets == LEVEL_SETS and self._match.stop and self._plain.level:
            yield caveats.of_ties(self.sets, alike=self._alike)
        if self._clean and self._worth.weight:
            yield from caveats.of_forfeits(
                self.names, self._judged, self._clean, self._bounds(), self._worth
            )
