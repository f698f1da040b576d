"""The default optimiser beside ``rspsa`` and a hand-set SPSA, on our own bots, at equal games.

Each hand-set SPSA has one setting, fixed beforehand from the best of the simulated landscapes most
like its problem. A figure is the mean gain of a few runs over the start, on deals that no tuning
saw. Its interval covers the luck of those deals, but not the luck of the runs.
"""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

import click

from arena.files.reading import shipped_path
from arena.stats.moments import Z95
from benchmarks.harness import arena, scratch
from tuner.defaults import OPTIMIZER


@dataclass(frozen=True)
class Task:
    game: str
    bot: str
    flags: tuple[str, ...]
    hand_set: str
    games: int
    test_games: int
    runs: int = 1


MIA = "mia:nodes=1000"
TASKS = {
    "mcraise": Task("omaha8", "mcraise", (), "spsa:c=0.15", 20_000, 8000, runs=2),
    "evaluation": Task(
        "loa", MIA, ("--freeze", "concentration"), "fishtest:c_end=0.15,r_end=0.011", 4000, 2000
    ),
    "categories": Task(
        "loa",
        f"{MIA},params={shipped_path('bots.mia', 'data/evaluation.toml')}",
        ("--only", "traits,contrast,least_cost"),
        "fishtest:c_end=0.1,r_end=0.006",
        8000,
        3000,
    ),
}


def gain(task: Task, optimizer: str, seed: int) -> tuple[float, float]:
    """Tune, and return the result's mean payoff over the start's, with its standard error."""
    out = scratch() / "tuned.toml"
    size = ("--games", task.games, "--test-games", 4, "--monitor", 0, "--reuse", 0)
    choices = ("--optimizer", optimizer, "--seed", seed, "--out", out)
    arena("tune", task.game, task.bot, *task.flags, *size, *choices)
    tuned = f"{task.bot.split(',params=')[0]},params={out}"
    test = ("--games", task.test_games, "--seed", f"unseen {seed}")
    first, second = arena("match", task.game, tuned, task.bot, *test)["bots"]
    return (first["mean"] - second["mean"]) / 2, first["stderr"]


def cell(name: str, optimizer: str, record: Path) -> str:
    task, found = TASKS[name], []
    for seed in range(1, task.runs + 1):
        done = json.loads(record.read_text()) if record.exists() else {}
        if (key := f"{name} {optimizer} {task.games} {seed}") not in done:
            done[key] = gain(task, optimizer, seed)
            record.write_text(json.dumps(done, indent=1))
        found.append(done[key])
    gains, errors = zip(*found)
    return f"{mean(gains):+.3f} ± {Z95 * math.hypot(*errors) / task.runs:.3f}"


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
