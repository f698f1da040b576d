"""A real field: mia at 12 budgets, ranked by leagues and by round robins of as many games.

More nodes are taken to be stronger. One long round robin says how many Elo each budget is worth.
"""

import argparse
from itertools import combinations

import numpy as np

import arena
from benchmarks.harness import scratch

BUDGETS = [round(60 * 1.25**step) for step in range(12)]
BOTS = {str(nodes): f"mia:nodes={nodes}" for nodes in BUDGETS}
PAIRS = len(BUDGETS) * (len(BUDGETS) - 1) // 2


def ratings(seed: int, games: int, way: str) -> list[float]:
    how = {"games": games // PAIRS} if way == "uniform" else {"format": "league", "aim": way}
    keywords = {"games": games, "db": scratch() / "arena.db", "workers": 1, **how}
    result = arena.tournament(bots=BOTS, game="loa", seed=seed, fresh=True, **keywords)
    arena.delete(result.id, db=keywords["db"])
    by_name = {row.name: row.rating or 0.0 for row in result.standings}
    return [by_name[name] for name in BOTS]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--games", type=int, default=16 * PAIRS)
    options = parser.parse_args()
    print("Elo:", *(f"{x:.0f}" for x in ratings(0, 10 * options.games, "uniform")), flush=True)
    for way, share in [("uniform", 1), ("ranking", 1), ("best", 1), ("uniform", 4)]:
        runs = [ratings(1 + seed, share * options.games, way) for seed in range(options.seeds)]
        wrong = [sum(a >= b for a, b in combinations(each, 2)) for each in runs]
        short = [len(BUDGETS) - 1 - int(np.argmax(each)) for each in runs]
        figures = (f"{np.mean(x):.2f} ± {np.std(x) / len(x) ** 0.5:.2f}" for x in (wrong, short))
        line = "{}, {:,} games: {} pairs out of order; the leader is {} budgets short"
        print(line.format(way, share * options.games, *figures), flush=True)


if __name__ == "__main__":
    main()
