"""How often the tests, intervals and warnings are wrong, by simulation.

Each test runs with the truth on one hypothesis' bound, where its error rate is highest. The poker
scores are drawn from real duplicate sets, moved to have the wanted mean. Beside them is what
happens if one stops as soon as the ordinary 95% interval clears the bound.
"""

import asyncio
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, combinations, islice
from random import Random
from statistics import fmean

import click
from scipy.optimize import brentq
from scipy.stats import binomtest

from arena.games.base import Game
from arena.games.pennies import Pennies
from arena.host.embedded import open_arena
from arena.processes.launcher import Launcher
from arena.stats.betting import PayoffTest
from arena.stats.elo import expected_score, mean_and_deviation, nelo_scale
from arena.stats.intervals import Scores
from arena.stats.moments import Z95, Moments, margin
from arena.stats.ratings import Sample, bradley_terry
from arena.stats.spread import MIN_SETS
from arena.stats.sprt import Sprt
from arena.stats.tally import Tally
from protocol.records import (
    Entrant,
    GameRecord,
    GameSpec,
    Interval,
    MatchSpec,
    MatchSummary,
    SetRecord,
    Stop,
)

LEVEL_PAIRS = (0.05, 0.24, 0.42, 0.24, 0.05)
"""The scores of pairs of games between equal bots."""
PAIRS = {
    "equal bots": LEVEL_PAIRS,
    "one wins 95% of games": (0.0025, 0, 0.095, 0, 0.9025),
    "97% of pairs tie": (0, 0.005, 0.97, 0.02, 0.005),
}
MATCHUPS = {
    "different bots": ("mcraise:samples=50", "caller"),
    "near twins": ("mcraise:samples=50", "mcraise:samples=50,bluff=0.12"),
}
OMAHA_RANGE = (-24.0, 24.0)
Trial = Callable[[], tuple[bool | None, int]]


def draws(rng: Random, values: Sequence[float], weights: Sequence[float] = ()) -> Iterator[float]:
    totals = list(accumulate(weights)) or None
    while True:
        yield from rng.choices(values, cum_weights=totals, k=200)


def pair_chances(model: str, elo: float) -> list[float]:
    """Tilt the level distribution until it has an Elo difference."""

    def tilted(slope: float) -> list[float]:
        return [share * math.exp(slope * points) for points, share in enumerate(LEVEL_PAIRS)]

    def excess(slope: float) -> float:
        mean, deviation = mean_and_deviation(tilted(slope))
        if model == "logistic":
            return mean - expected_score(elo)
        return (mean - 0.5) / deviation * nelo_scale(LEVEL_PAIRS) - elo

    return tilted(brentq(excess, -2, 2))


def sprt_trial(stop: Stop, pairs: Iterator[float]) -> Trial:
    def trial() -> tuple[bool | None, int]:
        counts = [0] * 5
        test, answer = Sprt(stop, counts), None
        while answer is None:
            counts[int(next(pairs))] += 1
            answer = test.update()
        return answer, sum(counts)

    return trial


def payoff_trial(stop: Stop, scores: Iterator[float], shift: float) -> Trial:
    def trial() -> tuple[bool | None, int]:
        test = PayoffTest(stop, [(OMAHA_RANGE[0] + shift, OMAHA_RANGE[1] + shift)])
        sets = 1
        while (answer := test.update([next(scores) + shift])) is None:
            sets += 1
        return answer, sets

    return trial


def peeking_trial(stop: Stop, scores: Iterator[float], shift: float) -> Trial:
    def trial() -> tuple[bool | None, int]:
        moments = Moments()
        while True:
            moments.add(next(scores) + shift)
            half = Z95 * (moments.stderr or 0.0)
            above, below = moments.mean - half > stop.low, moments.mean + half < stop.high
            if moments.count >= MIN_SETS and (above or below):
                return moments.mean > (stop.low + stop.high) / 2, moments.count

    return trial


def rate(wrong: int, runs: int) -> str:
    low, high = binomtest(wrong, runs).proportion_ci(method="wilson")
    return f"{wrong / runs:5.1%} ({low:.1%} to {high:.1%})"


def show(name: str, truth: bool, trial: Trial, runs: int) -> None:
    outcomes = [trial() for _ in range(runs)]
    wrong = sum(answer != truth for answer, _ in outcomes)
    sets = fmean(count for _, count in outcomes)
    print(f"{name:46} H{truth:d} true: wrong {rate(wrong, runs)}, {sets:6,.0f} sets", flush=True)


async def real_scores(bots: Sequence[str], sets: int) -> list[float]:
    game = GameSpec("omaha8")
    async with open_arena() as client, Launcher(client, game, workers=1) as launcher:
        entrants = [player.entrant for player in await launcher.start_all(bots)]
        scores = await client.scores(MatchSpec(game, entrants, sets, seed="error rates"))
    mean = fmean(score.scores[0] for score in scores)
    return [score.scores[0] - mean for score in scores]


def elo_misses(rng: Random, runs: int) -> str:
    """Round robins of six bots, in which each opening suits some bots against everyone."""
    elos, sets, missed = {f"bot{n}": 60.0 * (n - 2.5) for n in range(6)}, 100, 0
    for _ in range(runs):
        samples = {pair: Sample(sets) for pair in combinations(elos, 2)}
        for number in range(sets):
            form = {name: rng.uniform(-0.075, 0.075) for name in elos}
            for (a, b), sample in samples.items():
                chance = expected_score(elos[a] - elos[b]) + form[a] - form[b]
                sample.add(number, ((rng.random() < chance) + (rng.random() < chance)) / 2)
        name = rng.choice(list(elos))
        rating, margin = bradley_terry(samples, 2 * sets)[name]
        missed += abs(rating - elos[name]) > (margin or 0.0)
    return rate(missed, runs)


def interval_misses(
    name: str, scores: Iterator[float], truth: float, bounds: Interval, runs: int
) -> None:
    """Compare a match's interval with Student's, on the same scores."""
    for sets in (10, 50, 500):
        ours = students = 0
        widths = [0.0, 0.0]
        for _ in range(runs):
            seen = Scores()
            for score in islice(scores, sets):
                seen.add(score)
            (low, high), half = seen.interval(bounds), margin(seen.stderr or 0.0, sets)
            ours += not low <= truth <= high
            students += abs(seen.mean - truth) > half
            widths = [widths[0] + high - low, widths[1] + 2 * half]
        print(
            f"{name:30} {sets:3} sets: misses {rate(ours, runs)}, Student's "
            f"{students / runs:5.1%}, {widths[0] / widths[1]:.2f} times as wide",
            flush=True,
        )


def tallied(
    game: Game, sets: int, deal: Callable[[int], int], win: Callable[[int], bool]
) -> MatchSummary:
    """Tally a match in which ``win`` says, for a deal, whether the first bot wins a leg."""
    tally = Tally(game, MatchSpec(GameSpec("simulated"), [Entrant("a"), Entrant("b")], sets))
    for number in range(sets):
        dealt, legs = deal(number), []
        for seats in (0, 1), (1, 0):
            paid = 1.0 if win(dealt) == (seats[0] == 0) else -1.0
            legs.append(GameRecord(seats, {"opening": dealt}, [str(paid)], [paid, -paid]))
        tally.add(SetRecord(number, legs))
    return tally.summary(0.0)


def false_warnings(rng: Random, chance: float, sets: int, runs: int) -> str:
    """Honest matches of a game with one deal, whose every leg is won by this chance."""
    pennies = Pennies()
    summaries = (
        tallied(pennies, sets, lambda number: 0, lambda deal: rng.random() < chance)
        for _ in range(runs)
    )
    return rate(sum(bool(summary.warnings) for summary in summaries), runs)


def false_verdicts(rng: Random, openings: int, sets: int, runs: int) -> str:
    """Equal bots without randomness, on a book of openings that each suit one or the other."""
    game, ours, students = Pennies(), 0, 0
    game.distinct_deals = openings
    for _ in range(runs):
        suits = [rng.random() < 0.5 for _ in range(openings)]
        summary = tallied(game, sets, lambda number: number % openings, suits.__getitem__)
        ours += "stronger" in summary.verdict
        mean = summary.bots[0].mean
        students += abs(mean) > margin(math.sqrt((1 - mean**2) / (sets - 1)), sets)
    return f"{rate(ours, runs)}; counting every set, {students / runs:.1%}"


def report_tests(pools: dict[str, list[float]], runs: int) -> None:
    rng = Random(1)
    for stop in (Stop("normalised", 0, 20), Stop("logistic", 0, 20)):
        for truth, elo in enumerate((stop.low, stop.high)):
            pairs = draws(rng, range(5), pair_chances(stop.model, elo))
            show(f"SPRT, {stop.model} [0, 20]", bool(truth), sprt_trial(stop, pairs), runs)
    stop = Stop("payoff", 0, 0.1)
    for name, pool in pools.items():
        print(f"omaha8, {name}: variance {fmean(score**2 for score in pool):.2f} a set")
        for label, make in (("--sequential 0 0.1", payoff_trial), ("peeking", peeking_trial)):
            for truth, mean in enumerate((stop.low, stop.high)):
                show(f"  {label}", bool(truth), make(stop, draws(rng, pool), mean), runs)
    print(f"A round robin's 95% Elo interval misses the truth: {elo_misses(rng, runs)}")


def report_intervals(pools: dict[str, list[float]], runs: int) -> None:
    rng, quarters = Random(2), (0, 0.25, 0.5, 0.75, 1)
    for name, chances in PAIRS.items():
        truth = mean_and_deviation(chances)[0]
        interval_misses(name, draws(rng, quarters, chances), truth, (0, 1), runs)
    for name, pool in pools.items():
        interval_misses(f"omaha8, {name}", draws(rng, pool), 0.0, OMAHA_RANGE, runs)
    for chance in (0.5, 0.9, 0.99):
        for sets in (20, 500):
            found = false_warnings(rng, chance, sets, runs)
            print(
                f"One deal, won {chance:.0%} of the time, {sets} sets: warned {found}", flush=True
            )
    for openings in (12, 40):
        found = false_verdicts(rng, openings, 200, runs)
        print(f"A book of {openings} in 200 sets: a bot is called stronger {found}", flush=True)


@click.command(help=__doc__)
@click.option("--runs", default=1000, show_default=True, help="Simulations for each line.")
@click.option("--sets", default=5000, show_default=True, help="Real sets to draw scores from.")
@click.option("--only", type=click.Choice(["tests", "intervals"]), help="Run one half.")
def main(runs: int, sets: int, only: str | None) -> None:
    print("Target: wrong at most 5% of the time. Brackets hold 95% intervals.")
    pools = {name: asyncio.run(real_scores(bots, sets)) for name, bots in MATCHUPS.items()}
    if only != "intervals":
        report_tests(pools, runs)
    if only != "tests":
        report_intervals(pools, runs)


if __name__ == "__main__":
    main()
