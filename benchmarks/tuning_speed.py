"""Games a second while tuning, beside a plain match of the same bots.

McRaise caches its samples by deal, and tuning plays a deal more often than a match does. The row
for self-play without deck reuse has no such help.
"""

from statistics import median

import click

from benchmarks.harness import arena

TARGET = 0.7
ROUNDS = 5
RIVAL = "mcraise:raise_strength=0.7,sharpness=15"
RUNS = {"the defaults": [], "--opponent self --reuse 0": ["--opponent", "self", "--reuse", "0"]}


def speed(*arguments: object) -> float:
    run = arena(*arguments)
    return float(run["games"] / run["seconds"])


@click.command(help=__doc__)
@click.option("--games", default=30_000, show_default=True)
def main(games: int) -> None:
    arena("match", "omaha8", "mcraise", RIVAL, "--games", 2)  # Compiles, if need be.
    plain: list[float] = []
    tuning: dict[str, list[float]] = {name: [] for name in RUNS}
    size = ["--games", games, "--seed", 1]
    for _ in range(ROUNDS):  # In turn, so that the machine's drift falls on all alike.
        plain.append(speed("match", "omaha8", "mcraise", RIVAL, *size))
        for name, options in RUNS.items():
            # The test is a plain match, and would flatter the figure.
            tuning[name].append(
                speed("tune", "omaha8", "mcraise", *options, *size, "--test-games", 4)
            )
    print(f"plain match: {median(plain):,.0f} games/s")
    for name, speeds in tuning.items():
        shares = [ours / peer for ours, peer in zip(speeds, plain)]
        print(
            f"tuning, {name}: {median(speeds):,.0f} games/s, {median(shares):.0%} "
            f"({min(shares):.0%} to {max(shares):.0%}; target {TARGET:.0%})"
        )


if __name__ == "__main__":
    main()
