"""Simulated leagues, played through the product's own choice of tables and its own ratings.

Games are won or lost by the Elo curve, in sets of two. The peer is a round robin of as many games,
rated by the same fit. The design was settled on seeds below 1000.
"""

import argparse
import itertools
from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np

from arena.stats.elo import ELO_PER_LOGIT
from arena.stats.league_ratings import LeagueFit, Pair, leads_of, table_pairs
from arena.stats.matchmaking import choose_round, stakes
from arena.stats.moments import Z95
from arena.stats.ratings import Vector

Rng = np.random.Generator
FIELDS: dict[str, Callable[[Rng], Vector]] = {
    "versions": lambda rng: rng.normal(8, 15, 20).cumsum(),
    "entrants": lambda rng: rng.normal(0, 100, 30),
    "variants": lambda rng: rng.normal(0, 15, 8),
    "equal": lambda rng: np.zeros(5),
}
TOTALS = (2000, 4000, 8000, 16_000, 32_000, 64_000)


class Simulated:
    """A league of bots whose strengths are known, in an order that says nothing of them."""

    def __init__(self, elo: Vector, rng: Rng, seats: int = 2) -> None:
        self.elo, self.rng, self.seats = rng.permutation(elo), rng, seats
        self.field = list(range(len(elo)))
        self.pairs: dict[tuple[int, int], Pair] = {}
        self.games = self.matches = 0

    def play(self, table: tuple[int, ...], sets: int) -> None:
        """Gumbel noise ranks a table so that each pair's order follows the Elo curve."""
        luck = self.rng.gumbel(size=(sets, self.seats, self.seats))
        places = (self.elo[list(table)] / ELO_PER_LOGIT + luck).argsort().argsort()
        for (a, b), pair in table_pairs(leads_of(places / (self.seats - 1), True)).items():
            self.pairs.setdefault((table[a], table[b]), Pair()).add(pair)
        self.games += sets * self.seats
        self.matches += 1

    def fit(self) -> LeagueFit:
        return LeagueFit(len(self.field), self.pairs, True)

    def league(self, aim: str, totals: tuple[int, ...]) -> Iterator[LeagueFit]:
        """Yield the fit at each total. A league that has named its best plays no more."""
        fit, compared = self.fit(), 1 - np.eye(len(self.field))
        for total in totals:
            while self.games < total and not (aim == "best" and fit.best(self.field) is not None):
                stake = stakes(fit, compared, self.field if aim == "best" else ())
                left, sizes = -((self.games - total) // self.seats), itertools.repeat(self.seats)
                for table, sets in choose_round(fit, stake, self.field, sizes, left).items():
                    self.play(table, sets)
                fit = self.fit()
            yield fit

    def round_robin(self, totals: tuple[int, ...]) -> Iterator[LeagueFit]:
        tables = list(combinations(self.field, self.seats))
        for total in totals:
            each, extra = divmod((total - self.games) // self.seats, len(tables))
            for table, place in zip(tables, self.rng.permutation(len(tables))):
                if sets := each + (place < extra):
                    self.play(table, sets)
            yield self.fit()

    def judge(self, fit: LeagueFit) -> list[float]:
        """Return the leader's shortfall, the share of pairs out of order, and the coverage."""
        ratings, errors = (ELO_PER_LOGIT * each for each in fit.ratings(self.field))
        truth = self.elo - self.elo.mean()
        wrong = (ratings[:, None] - ratings) * (truth[:, None] - truth) < 0
        return [
            truth.max() - truth[ratings.argmax()],
            100 * wrong.sum() / (len(truth) * (len(truth) - 1)),
            100 * np.mean(np.abs(ratings - truth) <= Z95 * errors),
        ]


def study(name: str, way: str, seeds: range, seats: int) -> None:
    figures, stops, wrong = [], [], 0
    for seed in seeds:
        rng = np.random.default_rng(seed)
        league = Simulated(FIELDS[name](rng), rng, seats)
        fits = list(league.round_robin(TOTALS) if way == "uniform" else league.league(way, TOTALS))
        figures.append(list(map(league.judge, fits)))
        if way == "best" and (best := fits[-1].best(league.field)) is not None:
            stops.append(league.games)
            wrong += league.elo[best] <= np.delete(league.elo, best).max()
    means, errors = np.mean(figures, axis=0), np.std(figures, axis=0) / np.sqrt(len(seeds))
    for column, title in enumerate(["shortfall, Elo", "pairs out of order, %", "coverage, %"]):
        cells = (f"{m:6.2f} ±{e:4.2f}" for m, e in zip(means[:, column], errors[:, column]))
        print(f"{name:9}{way:8}{title:22}", *cells, flush=True)
    if way == "best":
        median = f", after a median of {np.median(stops):,.0f} games" if stops else ""
        print(f"{name:9}{way:8}named {len(stops)} of {len(seeds)}, {wrong} wrongly{median}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=400)
    parser.add_argument("--first", type=int, default=1000)
    parser.add_argument("--seats", type=int, default=2)
    parser.add_argument("--fields", nargs="+", choices=FIELDS, default=list(FIELDS))
    parser.add_argument("--ways", nargs="+", default=["uniform", "best", "ranking"])
    options = parser.parse_args()
    print(f"{'games':39}", *(f"{total:12,}" for total in TOTALS))
    for name, way in itertools.product(options.fields, options.ways):
        study(name, way, range(options.first, options.first + options.seeds), options.seats)


if __name__ == "__main__":
    main()
