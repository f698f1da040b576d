"""How often the tests, intervals and warnings are wrong, by simulation.

Each test runs with the truth on one hypothesis' bound, where its error rate is highest. The poker
scores are drawn from real duplicate sets, moved to have the wanted mean. Beside them is what
happens if one stops as soon as the ordinary 95% interval clears the bound.
"""

import asyncio
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, combinations, islice, product
from random import Random
from statistics import NormalDist, fmean

import click
import numpy as np
from scipy.optimize import brentq
from scipy.stats import binomtest

from arena.conditions.pairing import legs
from arena.games.base import Game
from arena.games.external import ExternalGame, shares_beaten
from arena.games.pennies import Pennies
from arena.host.embedded import open_arena
from arena.processes.launcher import Launcher
from arena.stats import looks
from arena.stats.betting import PayoffTest
from arena.stats.duel import Duel
from arena.stats.elo import elo_of, expected_score, mean_and_deviation, nelo_scale
from arena.stats.intervals import Scores
from arena.stats.moments import Z95, Moments, margin
from arena.stats.ratings import Sample, bradley_terry
from arena.stats.scoring import score_set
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
    Pairing,
    SetRecord,
    Stop,
    StopModel,
)
from tuner.assess import final_gain, shows_gain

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
EXTENSIONS = 10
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


def first_winners(
    rng: np.random.Generator, chances: list[float], extend: Callable[[int, float], int]
) -> list[int]:
    """Return after how many extensions the verdict first names a winner, and a plain interval."""
    gap, sets, ours, plain = Scores(), 100, [], []
    for look in range(EXTENSIONS + 1):
        gap.extend((np.searchsorted(chances, rng.random(sets - gap.count)) / 2 - 1).tolist())
        low, high = gap.interval((-1, 1))
        plain += [look] * (not low <= 0 <= high)
        if gap.is_clear((-1, 1), looks.for_verdict(look), 1, None):
            ours.append(look)
            break
        sets += extend(sets, gap.mean / (gap.stderr or 1))
    return [min(each, default=EXTENSIONS + 1) for each in (ours, plain)]


def report_looks(runs: int) -> None:
    """Matches and tuning runs that are extended until they name a winner."""
    rng, quarters = np.random.default_rng(3), np.linspace(0, 1, 5)
    plans: dict[str, Callable[[int, float], int]] = {
        "by 100": lambda sets, errors: 100,
        # Proschan and Hunsberger (1995): to where the present lead is likeliest to be clear.
        "aimed": lambda sets, errors: min(max(int(sets * (9 / (errors**2 + 0.1) - 1)), 10), 300),
    }
    for nelo, name in ((0, "by 100"), (0, "aimed"), (40, "by 100"), (70, "by 100")):
        shares = np.cumsum(pair_chances("normalised", nelo))
        chances = (shares / shares[-1]).tolist()
        firsts = np.array([first_winners(rng, chances, plans[name]) for _ in range(runs)])
        for look in (0, 1, EXTENSIONS):
            ours, plain = (firsts <= look).sum(axis=0)
            print(
                f"{nelo:2} nElo, 100 sets, {look:2} extensions {name:6}: a winner "
                f"{rate(ours, runs)}; by plain intervals {plain / runs:.1%}",
                flush=True,
            )
    gained = np.zeros((runs, EXTENSIONS + 1), bool)
    for run, look in product(range(runs), range(EXTENSIONS + 1)):
        gains = rng.choice(quarters, 100, p=LEVEL_PAIRS) - 0.5
        gained[run, look] = shows_gain(final_gain(gains, (0, 1), None, None, look))
    print(f"Useless tuning, raised ten times: a gain {rate(gained.any(axis=1).sum(), runs)}")


def book_match(
    rng: Random, suits: Callable[[], float], sets: int, stop: Stop | None = None
) -> tuple[MatchSummary, bool]:
    """Play 24 openings, each with its own chance that the first bot wins a leg.

    Also return whether an interval that took every set for a new one would name a winner.
    """
    game, chances, naive = Pennies(), [suits() for _ in range(24)], Scores()
    game.distinct_deals, game.win_loss, game.payoff_range = len(chances), True, None
    tally = Tally(game, MatchSpec(GameSpec(""), [Entrant("a"), Entrant("b")], sets, stop=stop))
    while tally.sets < sets and not tally.decided:
        opening, played = tally.sets % len(chances), []
        for seats in (0, 1), (1, 0):
            paid = float((rng.random() < chances[opening]) == (seats[0] == 0))
            moves = [str(rng.random() * (0 < chances[opening] < 1))]
            played.append(GameRecord(seats, {"opening": opening}, moves, [paid, 1 - paid]))
        naive.add(tally.add(SetRecord(tally.sets, played)).scores[0])
    low, high = naive.interval((0, 1))
    return tally.summary(0.0), not low <= 0.5 <= high


def report_books(runs: int) -> None:
    rng = Random(4)
    books: dict[str, Callable[[], float]] = {
        "equal, openings won outright": lambda: rng.choice([0, 1]),
        "equal, openings won 10% or 90%": lambda: rng.choice([0.1, 0.9]),
        "equal, openings won 0 to 100%": rng.random,
        "equal, openings won 40 to 60%": lambda: rng.uniform(0.4, 0.6),
        "equal, openings all alike": lambda: 0.5,
        "55%, openings all alike": lambda: 0.55,
        "55%, openings won 45 to 65%": lambda: rng.uniform(0.45, 0.65),
    }
    for name, suits in books.items():
        found = [book_match(rng, suits, 120) for _ in range(runs)]
        ours = sum("stronger" in summary.verdict for summary, _ in found)
        naive = fmean(named for _, named in found)
        print(f"{name:32} 120 sets: a winner {rate(ours, runs)}; naively {naive:.1%}", flush=True)
    stop, runs = Stop("normalised", 0, 50), runs // 4
    for name, suits in list(books.items())[1:5]:
        passed = sum(bool(book_match(rng, suits, 600, stop)[0].improved) for _ in range(runs))
        print(f"{name:32} --sprt 0 50: H1 {rate(passed, runs)}", flush=True)


def table_trial(rng: Random, seats: int, pairing: Pairing, stop: Stop, skill: float) -> Trial:
    """Each bot's result is its skill, its seat's luck in the deal, and luck of its own.

    Beside others that differ, it also pays to sit after the last bot.
    """
    game = ExternalGame(seats=seats)
    match = MatchSpec(GameSpec(""), [Entrant("")] * seats, 1, pairing=pairing, stop=stop)
    seatings = [leg.seats for leg in legs(game, pairing, seats)]
    edges = [
        [
            skill * (bot == 0) + (pairing == "exchange" and order[seat - 1] == seats - 1)
            for seat, bot in enumerate(order)
        ]
        for order in seatings
    ]

    def trial() -> tuple[bool | None, int]:
        duel, sets = Duel(game, match), 0
        while duel.accepted is None:
            deal, played = [rng.gauss(0, 1) for _ in range(seats)], []
            for order, edge in zip(seatings, edges):
                results = [own + luck + rng.gauss(0, 1) for own, luck in zip(edge, deal)]
                played.append(GameRecord(order, {}, [], shares_beaten(results)))
            duel.add(score_set(SetRecord(sets, played)), played=played)
            sets += 1
        return duel.accepted, sets

    return trial


def table_lead(seats: int, pairing: Pairing, model: str, skill: float) -> float:
    """Return the true lead in ``table_trial``, in Elo or payoff, from the normal law."""
    places = range(seats)
    leads = []
    for order in (leg.seats for leg in legs(ExternalGame(seats=seats), pairing, seats)):
        after = order[(order.index(seats - 1) + 1) % seats]
        own = [skill * (bot == 0) + (pairing == "exchange" and bot == after) for bot in places]
        beats = [[NormalDist(0, 2).cdf(own[a] - own[b]) for b in places] for a in places]
        payoff_lead = (sum(beats[0]) - sum(beats[1])) / (seats - 1)
        leads.append(payoff_lead if model == "payoff" else beats[0][1])
    return fmean(leads) if model == "payoff" else elo_of(fmean(leads)) or 0.0


def report_tables(runs: int) -> None:
    rng, skill = Random(5), 0.4
    tables: list[tuple[int, Pairing]] = [(3, "duplicate"), (3, "exchange"), (4, "exchange")]
    models: list[StopModel] = ["logistic", "payoff"]
    for (seats, pairing), model in product(tables, models):
        stop = Stop(model, 0, table_lead(seats, pairing, model, skill))
        for truth in (False, True):
            name = f"{seats} seats, {pairing}, {model} [0, {stop.high:.3g}]"
            show(name, truth, table_trial(rng, seats, pairing, stop, skill * truth), runs)
    trial = table_trial(rng, 3, "duplicate", Stop("normalised", 0, 50), 0)
    show("3 seats, duplicate, normalised [0, 50]", False, trial, runs)


POOLED = {"tests": report_tests, "intervals": report_intervals}
SIMULATED = {"looks": report_looks, "books": report_books, "tables": report_tables}


@click.command(help=__doc__)
@click.option("--runs", default=1000, show_default=True, help="Simulations for each line.")
@click.option("--sets", default=5000, show_default=True, help="Real sets to draw scores from.")
@click.option("--only", type=click.Choice([*POOLED, *SIMULATED]), help="Run one part.")
def main(runs: int, sets: int, only: str | None) -> None:
    print("Target: wrong at most 5% of the time. Brackets hold 95% intervals.")
    if only not in SIMULATED:
        pools = {name: asyncio.run(real_scores(bots, sets)) for name, bots in MATCHUPS.items()}
        for name in [only] if only else POOLED:
            POOLED[name](pools, runs)
    if only not in POOLED:
        for name in [only] if only else SIMULATED:
            SIMULATED[name](runs)


if __name__ == "__main__":
    main()
