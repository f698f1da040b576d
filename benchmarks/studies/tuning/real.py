"""The default optimiser on real bots, beside that of another release, at equal games.

A figure is the mean gain of its runs over the start, on deals that no tuning saw. Its interval is
Student's over the runs, so it covers the luck of both tuning and testing.
"""

import json
import math
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import click
import numpy as np
from scipy import stats

from benchmarks.studies.tuning.final import FIRST_SEED
from benchmarks.studies.tuning.leduc import MOST_ACTIONS, PAIR_GAMES, SPACE, Tree
from benchmarks.studies.tuning.peer import call, peer_option, record_option, recorded
from tuner.core import Search

LEDUC_RUNS = 100
BAD_GLAURUNG = (
    "uci:glaurung:depth=2,hash=4,mobility_middle_game=10,mobility_endgame=10,"
    "pawn_structure_middle_game=190,pawn_structure_endgame=190,passed_pawns_middle_game=190,"
    "passed_pawns_endgame=10,space=190,aggressiveness=10,cowardice=190"
)
WEIGHTS = "mobility_*,pawn_structure_*,passed_pawns_*,space,aggressiveness,cowardice"
ADJUDICATION = [
    *("--resign", "movecount=3,score=500,twosided=true"),
    *("--draw", "movenumber=35,movecount=6,score=20"),
    *("--max-moves", "80"),
]
"""This shortens the games by a third."""


def tuned_gain(seed: int, *arguments: object) -> float:
    """Run ``arena tune`` with every game spent on a fresh pair, and return its test's gain."""
    flags = ["--monitor", 0, "--reuse", 0, "--workers", 1, "--seed", seed, "--json"]
    command = [sys.executable, "-P", "-m", "arena", "tune", *map(str, [*arguments, *flags])]
    with tempfile.TemporaryDirectory() as folder:
        printed = subprocess.check_output(command, env=os.environ | {"ARENA_DB": f"{folder}/a.db"})
    return float(json.loads(printed)["gain"]["mean"])


def mcraise(games: int, seed: int) -> list[float]:
    return [tuned_gain(seed, "omaha8", "mcraise", "--games", games, "--test-games", 6000)]


def glaurung(games: int, seed: int) -> list[float]:
    flags = ["--only", WEIGHTS, "--games", games, "--test-games", 400, *ADJUDICATION]
    score = 0.5 + tuned_gain(seed, "chess", BAD_GLAURUNG, *flags)
    return [400 * math.log10(score / (1 - score))]


def leduc(games: int, seed: int) -> list[float]:
    tree, rng, gains = Tree(), np.random.default_rng(seed), []
    for run in range(LEDUC_RUNS):
        search = Search(SPACE, "rspsa-fit", games // PAIR_GAMES, seed + run, min_batch=32)
        while search.method.left:
            pairs = len(search.ask())
            roots, draws = rng.choice(tree.roots, pairs), rng.random((pairs, 2, MOST_ACTIONS))
            search.method.tell(tree.differences(search.played, roots, draws))
        gains.append(tree.gain(search.method.best))
    return gains


TASKS = {
    "leduc-short": (leduc, 4000, 1),
    "leduc-long": (leduc, 16_000, 1),
    "mcraise": (mcraise, 10_000, 30),
    "glaurung": (glaurung, 2000, 10),
}
"""What is tuned, for how many games, and with how many seeds."""


@click.command(help=__doc__)
@click.argument("tasks", nargs=-1, type=click.Choice(list(TASKS)))
@peer_option
@record_option
def main(tasks: tuple[str, ...], peer: str | None, record: Path | None) -> None:
    pythons = {"ours": sys.executable} | ({"peer": peer} if peer else {})
    for task in tasks or TASKS:
        tune, games, seeds = TASKS[task]
        for name, python in pythons.items():
            gains = []
            for seed in range(FIRST_SEED, FIRST_SEED + seeds):
                run = partial(call, python, tune, games, seed)
                gains += recorded(record, f"{task} {seed} {name}", run)
            half = stats.t.ppf(0.975, len(gains) - 1) * stats.sem(gains)
            print(f"{task}, {name}: {np.mean(gains):+.3g} ± {half:.2g} in {len(gains)} runs")


if __name__ == "__main__":
    main()
