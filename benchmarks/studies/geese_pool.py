"""Play pairs of Kaggle's Hungry Geese, and print a line for each: geese_pool.py FIRST_SEED END_SEED

referee_savings.py runs this with a Python that has kaggle-environments. Kaggle's own greedy agent
plays a version of itself that does not keep away from the other goose's head.
"""

import json
import multiprocessing
import runpy
import sys
from pathlib import Path

from kaggle_environments.envs.hungry_geese.hungry_geese import greedy_agent

REFEREE = runpy.run_path(str(Path(__file__).parents[2] / "examples/referees/kaggle_referee.py"))


def bold(observation, configuration):
    """Greedy sees the other goose as more of its own tail, so it avoids only the body."""
    own = observation["index"]
    geese = [[], []]
    geese[own] = [*observation["geese"][own], *observation["geese"][1 - own]]
    return greedy_agent({**observation, "geese": geese}, configuration)


def points(game: tuple[int, int]) -> float:
    """Return what greedy gets with a seed, from a seat."""
    seed, seat = game
    result = REFEREE["play"]("hungry_geese", seed, [bold, "greedy"] if seat else ["greedy", bold])
    assert not any(result["errors"])
    own, other = result["scores"][seat], result["scores"][1 - seat]
    return (own > other) + (own == other) / 2


if __name__ == "__main__":
    games = [(seed, seat) for seed in range(*map(int, sys.argv[1:])) for seat in (0, 1)]
    # A fresh process for each game, as under the arena, but forked to import Kaggle only once.
    with multiprocessing.get_context("fork").Pool(maxtasksperchild=1) as pool:
        played = pool.imap(points, games)
        for pair in zip(played, played):
            print(json.dumps(pair), flush=True)
