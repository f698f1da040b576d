"""A round robin of 16 Leduc bots, timed beside one match of as many hands.

Every bot is a Python file, as in a class, so each match starts fresh processes for each leg.
The single match shows what the hands alone cost.
"""

import json
import sys
from pathlib import Path

import click

from benchmarks.harness import Footprint, measure, scratch
from benchmarks.ratios import compare

BOT = Path(__file__).parents[2] / "examples" / "bots" / "bluffer.py"


@click.command(help=__doc__)
@click.option("--bots", "count", default=16, show_default=True)
@click.option("--games", default=2000, show_default=True, help="Hands in each match.")
@click.option("--rounds", default=3, show_default=True)
def main(count: int, games: int, rounds: int) -> None:
    bots = [f"{BOT}:bluff={n / count:.3f},give_up={n % 4 / 4}" for n in range(count)]
    lines = ['game = "leduc"', f"games = {games}", "[bots]"]
    lines += [f"bot{n} = {json.dumps(bot)}" for n, bot in enumerate(bots)]
    (file := scratch() / "league.toml").write_text("\n".join(lines))
    matches = count * (count - 1) // 2

    def round_robin() -> float:
        used = Footprint()
        league = measure("tournament", file, "--seed", 1, "--fresh", footprint=used)
        if len(league.result["matches"]) != matches:
            sys.exit(f"Not every match was played: {league.result['notes']}")
        print(f"  at most {used.processes} processes and {used.megabytes:.0f} MB", flush=True)
        return league.seconds

    def one_match() -> float:
        flags = ["--games", matches * games, "--seed", 1]
        return measure("match", "leduc", bots[1], bots[-1], *flags).seconds

    ratio = compare(round_robin, one_match, rounds)
    print(f"{matches} matches of isolated bots, in times as long as one match: {ratio}")


if __name__ == "__main__":
    main()
