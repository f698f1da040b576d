"""``rspsa-fit`` beside ``rspsa`` and a hand-set SPSA, on our own bots, at equal games.

Each hand-set SPSA has one setting, fixed beforehand from the best of the simulated landscapes most
like its problem. A figure is the mean gain of its runs over the start, on deals that no tuning
saw. Its interval covers the luck of those deals, but not the luck of the runs.
"""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from random import Random
from statistics import mean, stdev

import click
import numpy as np

from arena.games.loa.game import RANDOM_MOVES
from arena.games.loa.openings import random_opening
from arena.games.loa.state import Board
from arena.stats.moments import Z95
from benchmarks.harness import arena, scratch
from bots.mia.engine import Engine
from bots.mia.settings import Limits
from bots.mia.weights import PARAMS, shipped
from protocol.params import Params
from tuner.core import Search
from tuner.keywords import OPTIMIZER
from tuner.selection import choose_space

Gain = tuple[float, float]
"""A mean and its standard error."""
LIMITS = Limits(nodes=1000)
MAX_MOVES = 150
ELO = 1600 / math.log(10)
"""For each point a game, near an even score."""


def tune_mcraise(optimizer: str, games: int, test_games: int, seed: int) -> Gain:
    out = scratch() / "tuned.toml"
    size = ("--games", games, "--test-games", 4, "--monitor", 0, "--reuse", 0)
    arena(
        "tune", "omaha8", "mcraise", *size, "--optimizer", optimizer, "--seed", seed, "--out", out
    )
    test = ("--games", test_games, "--seed", f"unseen {seed}")
    tuned = arena("match", "omaha8", f"mcraise:params={out}", "mcraise", *test)["bots"][0]
    return tuned["mean"], tuned["stderr"]


def black_score(engine: Engine, opening: list[str], sides: tuple[Params, Params]) -> float:
    board = Board(opening, MAX_MOVES)
    while board.to_act:
        board.push(engine.think([board.position], sides[board.position.turn], LIMITS).pv[0])
    return board.payoffs[0]


def tune_mia(
    start: Params, only: str, optimizer: str, games: int, test_games: int, seed: int
) -> Gain:
    """Self-play, in this process: at so few nodes, an arena would double the time."""
    space, engine = choose_space("mia", PARAMS, start, only=[only]), Engine()

    def edge(first: Params, second: Params, rng: Random) -> float:
        opening, sides = (
            random_opening(rng, RANDOM_MOVES),
            (space.base | first, space.base | second),
        )
        return (black_score(engine, opening, sides) - black_score(engine, opening, sides[::-1])) / 2

    search = Search(space, optimizer, games // 2, seed, min_batch=32)
    seen, unseen = Random(seed), Random(f"unseen {seed}")
    while search.method.left:
        search.method.tell(np.array([edge(*pair, seen) for pair in search.ask()]))
    tuned = space.params(search.method.best)
    edges = [ELO * edge(tuned, {}, unseen) for _ in range(test_games // 2)]
    return mean(edges), stdev(edges) / math.sqrt(len(edges))


@dataclass(frozen=True)
class Task:
    tune: Callable[[str, int, int, int], Gain]
    hand_set: str
    games: int
    test_games: int
    runs: int = 1


EVALUATION = ",".join(n for n, p in PARAMS.items() if not p.frozen and n != "concentration")
TASKS = {
    "mcraise": Task(tune_mcraise, "spsa:c=0.15", 20_000, 8000, runs=6),
    "evaluation": Task(
        partial(tune_mia, {}, EVALUATION), "fishtest:c_end=0.15,r_end=0.011", 4000, 2000
    ),
    "categories": Task(
        partial(tune_mia, shipped("evaluation"), "traits,contrast,least_cost"),
        "fishtest:c_end=0.1,r_end=0.006",
        8000,
        3000,
    ),
}


def cell(name: str, optimizer: str, record: Path) -> str:
    task, found = TASKS[name], []
    for seed in range(1, task.runs + 1):
        done = json.loads(record.read_text()) if record.exists() else {}
        if (key := f"{name} {optimizer} {task.games} {seed}") not in done:
            done[key] = task.tune(optimizer, task.games, task.test_games, seed)
            record.write_text(json.dumps(done, indent=1))
        found.append(done[key])
    gains, errors = zip(*found)
    return f"{mean(gains):+.3g} ± {Z95 * math.hypot(*errors) / task.runs:.2g}"


@click.command(help=__doc__)
@click.argument("tasks", nargs=-1, type=click.Choice(list(TASKS)))
@click.option("--record", type=Path, help="A file of finished runs, which are not played again.")
def main(tasks: tuple[str, ...], record: Path | None) -> None:
    print(f"| Problem | Games | {OPTIMIZER} | rspsa | Hand-set | Its setting |\n{'|---' * 6}|")
    for name in tasks or TASKS:
        task = TASKS[name]
        methods = (OPTIMIZER, "rspsa", task.hand_set)
        cells = (cell(name, each, record or scratch() / "runs.json") for each in methods)
        print(f"| {name} | {task.games:,} | {' | '.join(cells)} | `{task.hand_set}` |", flush=True)


if __name__ == "__main__":
    main()
