"""Simulated leagues, played through the product's own choice of tables and its own ratings.

Games are won or lost by the Elo curve, in sets of two. The peer is a round robin of as many games,
rated by the same fit. The design was settled on seeds below 2000.
"""

import argparse
import itertools
import math
from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np

from arena.stats.elo import ELO_PER_LOGIT
from arena.stats.league_ratings import LeagueFit, Pair, leads_of, table_pairs
from arena.stats.matchmaking import choose_round
from arena.stats.moments import Z95
from arena.stats.ratings import Vector

Rng = np.random.Generator
FIELDS: dict[str, Callable[[Rng], Vector]] = {
    "versions": lambda rng: rng.normal(8, 15, 20).cumsum(),
    "entrants": lambda rng: rng.normal(0, 100, 30),
    "variants": lambda rng: rng.normal(0, 15, 8),
    "outlier": lambda rng: np.append(rng.normal(8, 15, 19).cumsum(), -700),
    "equal": lambda rng: np.zeros(5),
}
TOTALS = (2000, 4000, 8000, 16_000, 32_000, 64_000)


class Simulated:
    """A league of bots whose strengths are known, in an order that says nothing of them."""

    def __init__(self, elo: Vector, rng: Rng, seats: int = 2) -> None:
        self.elo, self.rng, self.seats = rng.permutation(elo), rng, seats
        self.field = list(range(len(elo)))
        self.pairs: dict[tuple[int, int], Pair] = {}
        self.games = 0

    def play(self, table: tuple[int, ...], sets: int) -> None:
        """Gumbel noise ranks a table so that each pair's order follows the Elo curve."""
        self.games += sets * self.seats
        if self.seats == 2:  # The same, only quicker.
            p = 1 / (1 + math.exp((self.elo[table[1]] - self.elo[table[0]]) / ELO_PER_LOGIT))
            won, _, lost = self.rng.multinomial(
                sets, [p * p, 2 * p * (1 - p), (1 - p) ** 2]
            ).tolist()
            pair = Pair(sets, sets, (won - lost) / 2, (won + lost) / 4)
            self.pairs.setdefault((table[0], table[1]), Pair()).add(pair)
            return
        luck = self.rng.gumbel(size=(sets, self.seats, self.seats))
        places = (self.elo[list(table)] / ELO_PER_LOGIT + luck).argsort().argsort()
        for (a, b), pair in table_pairs(leads_of(places / (self.seats - 1), True)).items():
            self.pairs.setdefault((table[a], table[b]), Pair()).add(pair)

    def fit(self) -> LeagueFit:
        return LeagueFit(len(self.field), self.pairs, True)

    def league(self, aim: str, totals: tuple[int, ...]) -> Iterator[LeagueFit]:
        """Yield the fit at each total. A league that has named its best plays no more."""
        fit, compared = self.fit(), 1 - np.eye(len(self.field))
        sought = self.field if aim == "best" else []
        for total in totals:
            while self.games < total and not (aim == "best" and fit.best(self.field) is not None):
                left, sizes = -((self.games - total) // self.seats), itertools.repeat(self.seats)
                tables = choose_round(fit, compared, self.field, sizes, left, sought)
                for table, sets in tables.items():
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


def study(name: str, way: str, leagues: list[Simulated], totals: tuple[int, ...]) -> None:
    figures, stops, wrong = [], [], 0
    for league in leagues:
        fits = list(league.round_robin(totals) if way == "uniform" else league.league(way, totals))
        figures.append(list(map(league.judge, fits)))
        if way == "best" and (best := fits[-1].best(league.field)) is not None:
            stops.append(league.games)
            wrong += league.elo[best] <= np.delete(league.elo, best).max()
    means, errors = np.mean(figures, axis=0), np.std(figures, axis=0) / np.sqrt(len(leagues))
    for column, title in enumerate(["shortfall, Elo", "pairs out of order, %", "coverage, %"]):
        cells = (f"{m:6.2f} ±{e:4.2f}" for m, e in zip(means[:, column], errors[:, column]))
        print(f"{name:9}{way:8}{title:22}", *cells, flush=True)
    if way == "best":
        median = f", after a median of {np.median(stops):,.0f} games" if stops else ""
        print(f"{name:9}{way:8}named {len(stops)} of {len(leagues)}, {wrong} wrongly{median}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=400)
    parser.add_argument("--first", type=int, default=5000)
    parser.add_argument("--seats", type=int, default=2)
    parser.add_argument("--fields", nargs="+", choices=FIELDS, default=list(FIELDS))
    parser.add_argument("--ways", nargs="+", default=["uniform", "best", "ranking"])
    parser.add_argument("--most", type=int, default=TOTALS[-1], help="Games.")
    options = parser.parse_args()
    totals = tuple(total for total in TOTALS if total <= options.most)
    print(f"{'games':39}", *(f"{total:12,}" for total in totals))
    for name, way in itertools.product(options.fields, options.ways):
        rngs = map(np.random.default_rng, range(options.first, options.first + options.seeds))
        study(name, way, [Simulated(FIELDS[name](x), x, options.seats) for x in rngs], totals)


if __name__ == "__main__":
    main()
