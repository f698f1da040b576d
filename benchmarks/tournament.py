"""A round robin of 16 Leduc bots, timed beside one match of as many hands.

Every bot is a Python file, as in a class, so each match starts fresh processes for each leg.
The single match shows what the hands alone cost.
"""

import json
import sys
from pathlib import Path

import click

from benchmarks.harness import measure, scratch

BOT = Path(__file__).parent.parent / "examples" / "bots" / "bluffer.py"
TARGET_SECONDS = 120


@click.command(help=__doc__)
@click.option("--bots", "count", default=16, show_default=True)
@click.option("--games", default=2000, show_default=True, help="Hands in each match.")
def main(count: int, games: int) -> None:
    bots = [f"{BOT}:bluff={n / count:.3f},give_up={n % 4 / 4}" for n in range(count)]
    lines = ['game = "leduc"', f"games = {games}", "[bots]"]
    lines += [f"bot{n} = {json.dumps(bot)}" for n, bot in enumerate(bots)]
    (file := scratch() / "league.toml").write_text("\n".join(lines))
    league = measure("tournament", file, "--seed", 1)
    matches, hands = len(league.result["matches"]), league.result["games"]
    if matches != count * (count - 1) // 2:
        sys.exit(f"Not every match was played: {league.result['notes']}")
    print(f"{count} isolated bots, {matches} matches, {hands:,} hands")
    print(
        f"round robin: {league.seconds:6.1f} s (target: {TARGET_SECONDS} s), "
        f"at most {league.processes} processes and {league.megabytes:.0f} MB",
        flush=True,
    )
    alone = measure("match", "leduc", bots[1], bots[-1], "--games", hands, "--seed", 1)
    print(f"one match:   {alone.seconds:6.1f} s")


if __name__ == "__main__":
    main()
