"""How many games pairing and early stopping need, beside unpaired games of a fixed number.

It resamples a pool of real pairs of Kaggle's Hungry Geese. Give --python, an interpreter that has
kaggle-environments, to play whatever the pool still lacks. The two bots' names are swapped in a
share of the pairs drawn, which makes either hypothesis exactly true.
"""

import argparse
import json
import math
import subprocess
from pathlib import Path
from statistics import NormalDist

import numpy as np

from arena.stats.sprt import Sprt
from protocol.records import Stop

ELO = 30
MEANS = (0.5, 1 / (1 + 10 ** (-ELO / 400)))
"""The first bot's mean score under each hypothesis."""
BLOCK = 256
rng = np.random.default_rng(1)


def read_pool(file: Path) -> np.ndarray:
    lines = file.read_text().splitlines() if file.exists() else []
    return np.array([json.loads(line) for line in lines if line.startswith("[")])


def fill_pool(file: Path, python: str, pairs: int) -> None:
    seeds = [str(len(read_pool(file)) + 1), str(pairs + 1)]
    with file.open("a") as lines:
        script = Path(__file__).with_name("geese_pool.py")
        subprocess.run([python, script, *seeds], stdout=lines, check=True)


def draw(pool: np.ndarray, mean: float, count: int, *, paired: bool) -> np.ndarray:
    """Return the points of pairs of games, one from each seat, that average ``mean`` a game."""
    kept = 0.5 + (mean - 0.5) / (2 * pool.mean() - 1)
    if not 0 <= kept <= 1:
        raise SystemExit(f"The pool's bots are less than {ELO} Elo apart.")
    shape = (count, 1 if paired else 2)
    rows, keep = rng.integers(len(pool), size=shape), rng.random(shape) < kept
    points = pool[rows, [0, 1]]
    return np.where(keep, points, 1 - points).sum(axis=1)


def sequential(pool: np.ndarray, mean: float, *, paired: bool) -> tuple[bool, int]:
    """Return whether the arena's SPRT accepts H1, and after how many games."""
    counts = [0] * 5
    test = Sprt(Stop("logistic", 0, ELO), counts)
    while True:
        for points in draw(pool, mean, BLOCK, paired=paired):
            counts[round(2 * points)] += 1
            if (accepted := test.update()) is not None:
                return accepted, 2 * sum(counts)


def fixed_games(pool: np.ndarray, errors: list[float], *, paired: bool) -> float:
    """Return the fewest games at which a threshold on the mean has these two error rates."""
    deviations = [draw(pool, mean, 10**6, paired=paired).std() / 2 for mean in MEANS]
    reach = sum(-NormalDist().inv_cdf(rate) * each for rate, each in zip(errors, deviations))
    return 2 * math.ceil((reach / (MEANS[1] - MEANS[0])) ** 2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pool", type=Path, required=True, help="a file that keeps the games")
    parser.add_argument("--python")
    parser.add_argument("--pairs", type=int, default=400)
    parser.add_argument("--tests", type=int, default=1000, help="under each hypothesis")
    options = parser.parse_args()
    if options.python:
        fill_pool(options.pool, options.python, options.pairs)
    pool = read_pool(options.pool)
    print(f"{len(pool)} pairs; greedy scores {pool.mean():.3f}")
    print(f"A pair's games have a correlation of {np.corrcoef(pool.T)[0, 1]:.2f}")
    runs = [[sequential(pool, m, paired=True) for _ in range(options.tests)] for m in MEANS]
    accepted, games = np.array(runs).transpose(2, 0, 1)
    errors = [accepted[0].mean(), 1 - accepted[1].mean()]
    print(
        f"Paired, with the SPRT: {games.mean():,.0f} games; errors {errors[0]:.3f}, {errors[1]:.3f}"
    )
    for name, paired in [("Paired", True), ("Unpaired", False)]:
        print(f"{name}, a fixed number: {fixed_games(pool, errors, paired=paired):,} games")


if __name__ == "__main__":
    main()
