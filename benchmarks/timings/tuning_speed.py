"""Games a second while tuning, beside a plain match of the same bots.

McRaise caches its samples by deal, and tuning plays a deal more often than a match does. The row
for self-play without deck reuse has no such help.
"""

import click

from benchmarks.harness import arena
from benchmarks.ratios import Ratio

RIVAL = "mcraise:raise_strength=0.7,sharpness=15"
RUNS = {"the defaults": [], "--opponent self --reuse 0": ["--opponent", "self", "--reuse", "0"]}


def speed(*arguments: object) -> float:
    run = arena(*arguments)
    return float(run["games"] / run["seconds"])


@click.command(help=__doc__)
@click.option("--games", default=30_000, show_default=True)
@click.option("--rounds", default=5, show_default=True)
def main(games: int, rounds: int) -> None:
    arena("match", "omaha8", "mcraise", RIVAL, "--games", 2)  # Compiles, if need be.
    plain: list[float] = []
    tuning: dict[str, list[float]] = {name: [] for name in RUNS}
    size = ["--games", games, "--seed", 1]
    for _ in range(rounds):  # In turn, so that the machine's drift falls on all alike.
        plain.append(speed("match", "omaha8", "mcraise", RIVAL, *size))
        for name, options in RUNS.items():
            # The test is a plain match, and would flatter the figure.
            tuning[name].append(
                speed("tune", "omaha8", "mcraise", *options, *size, "--test-games", 4)
            )
    for name, speeds in tuning.items():
        ratio = Ratio([ours / peer for ours, peer in zip(speeds, plain)])
        print(f"Tuning with {name}: games a second, over a plain match's: {ratio}")


if __name__ == "__main__":
    main()
