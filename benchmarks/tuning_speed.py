"""Games a second while tuning, beside a plain match of the same bots.

    python -m benchmarks.tuning_speed [--games N]

McRaise caches its samples by deal, and tuning plays a deal more often than a match does. The row
for self-play without deck reuse has no such help.
"""

import argparse

from benchmarks.harness import arena

TARGET = 0.7
RIVAL = "mcraise:raise_strength=0.7,sharpness=15"
RUNS = {"the defaults": [], "--opponent self --reuse 0": ["--opponent", "self", "--reuse", "0"]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--games", type=int, default=30_000)
    games = parser.parse_args().games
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
