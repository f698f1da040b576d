"""Games a second while tuning, beside a plain match of the same bots.

McRaise caches its samples by deal, and tuning plays a deal more often than a match does. The row
for self-play without deck reuse has no such help.
"""

import click

from benchmarks.harness import arena

TARGET = 0.7
RIVAL = "mcraise:raise_strength=0.7,sharpness=15"
RUNS = {"the defaults": [], "--opponent self --reuse 0": ["--opponent", "self", "--reuse", "0"]}


@click.command(help=__doc__)
@click.option("--games", default=30_000, show_default=True)
def main(games: int) -> None:
    arena("match", "omaha8", "mcraise", RIVAL, "--games", 2)  # Compiles, if need be.
    match = arena("match", "omaha8", "mcraise", RIVAL, "--games", games, "--seed", 1)
    plain = match["games"] / match["seconds"]
    print(f"plain match: {plain:,.0f} games/s")
    for name, options in RUNS.items():
        # The test is a plain match, and would flatter the figure.
        options = [*options, "--games", str(games), "--test-games", "4", "--seed", "1"]
        run = arena("tune", "omaha8", "mcraise", *options)
        speed = run["games"] / run["seconds"]
        print(f"tuning, {name}: {speed:,.0f} games/s, {speed / plain:.0%} (target {TARGET:.0%})")


if __name__ == "__main__":
    main()
