"""A round robin of 16 Leduc bots, timed beside one match of as many hands.

Every bot is a Python file, as in a class, so each match starts fresh processes for each leg.
The single match shows what the hands alone cost.
"""

import argparse
import json
import sys
from pathlib import Path

from benchmarks.harness import measure, scratch

BOT = Path(__file__).parent.parent / "examples" / "bots" / "bluffer.py"
TARGET_SECONDS = 120


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bots", type=int, default=16)
    parser.add_argument("--games", type=int, default=2000, help="hands in each match")
    options = parser.parse_args()
    bots = [f"{BOT}:bluff={n / options.bots:.3f},give_up={n % 4 / 4}" for n in range(options.bots)]
    lines = ['game = "leduc"', f"games = {options.games}", "[bots]"]
    lines += [f"bot{n} = {json.dumps(bot)}" for n, bot in enumerate(bots)]
    (file := scratch() / "league.toml").write_text("\n".join(lines))
    league = measure("tournament", file, "--seed", 1)
    matches, games = len(league.result["matches"]), league.result["games"]
    if matches != options.bots * (options.bots - 1) // 2:
        sys.exit(f"Not every match was played: {league.result['notes']}")
    print(f"{options.bots} isolated bots, {matches} matches, {games:,} hands")
    print(
        f"round robin: {league.seconds:6.1f} s (target: {TARGET_SECONDS} s), "
        f"at most {league.processes} processes and {league.megabytes:.0f} MB",
        flush=True,
    )
    alone = measure("match", "leduc", bots[1], bots[-1], "--games", games, "--seed", 1)
    print(f"one match:   {alone.seconds:6.1f} s")


if __name__ == "__main__":
    main()
