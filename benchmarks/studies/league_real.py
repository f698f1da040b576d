"""A real field: mia at 12 budgets, ranked by leagues and by round robins of as many games.

One long round robin is played and kept. Each league then draws its sets from those real ones, and
is judged against the ratings of the whole, so that hundreds of leagues cost no more games.
"""

import argparse
from collections import defaultdict

import numpy as np

import arena
from arena.stats.league_ratings import Pair, leads_of, table_pairs
from benchmarks.studies.league import Simulated, study

BOTS = {f"{step:02}": f"mia:nodes={round(30 * 1.25**step)}" for step in range(12)}
TOTALS = (500, 1000, 2000, 4000)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=200)
    parser.add_argument("--games", type=int, default=160, help="For each pair.")
    parser.add_argument("--ways", nargs="+", default=["uniform", "best", "ranking"])
    options = parser.parse_args()
    whole = arena.tournament(bots=BOTS, game="loa", games=options.games, seed=1, workers=1)
    elo = np.array([row.rating for row in sorted(whole.standings, key=lambda row: row.name)])
    print("Elo:", *(f"{each:.0f}" for each in elo), flush=True)
    tables = {match.id: tuple(map(int, match.bots)) for match in whole.matches}
    scores = defaultdict(list)
    for row in whole.records():
        if int(row["bot"]) == tables[row["match"]][0]:
            scores[tables[row["match"]]].append([[row["score"], 1 - row["score"]]])
    pool = {table: leads_of(np.array(each), True) for table, each in scores.items()}

    class Drawn(Simulated):
        def __init__(self, rng: np.random.Generator) -> None:
            super().__init__(elo, rng)
            self.budget = rng.permutation(len(elo)).tolist()
            self.elo = elo[self.budget]

        def play(self, table: tuple[int, ...], sets: int) -> None:
            a, b = (self.budget[bot] for bot in table)
            leads = self.rng.choice(pool[min(a, b), max(a, b)], sets) * (1 if a < b else -1)
            self.pairs.setdefault((table[0], table[1]), Pair()).add(table_pairs(leads)[0, 1])
            self.games += 2 * sets

    print(f"{'games':39}", *(f"{total:12,}" for total in TOTALS))
    for way in options.ways:
        study("mia", way, [Drawn(np.random.default_rng(x)) for x in range(options.seeds)], TOTALS)


if __name__ == "__main__":
    main()
