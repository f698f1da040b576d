"""A round robin of 16 Leduc bots, timed beside one match of as many hands.

Every bot is a Python file, as in a class, so each match starts fresh processes for each leg.
The single match shows what the hands alone cost.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

BOT = Path(__file__).parent.parent / "examples" / "bots" / "bluffer.py"
TARGET_SECONDS = 120


def timed(folder: Path, *arguments: str) -> tuple[Any, float, int]:
    """Return a command's result, its seconds, and the most processes that it had at once."""
    command = [sys.executable, "-P", "-m", "arena", *arguments, "--json", "--seed", "1"]
    began, most = time.perf_counter(), 0
    with (folder / "out.json").open("w+") as output:
        process = subprocess.Popen([*command, "--db", str(folder / "arena.db")], stdout=output)
        while process.poll() is None:
            with suppress(psutil.Error):
                most = max(most, 1 + len(psutil.Process(process.pid).children(recursive=True)))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.2)
        seconds = time.perf_counter() - began
        if process.returncode:
            sys.exit(f"{' '.join(arguments)} failed.")
        output.seek(0)
        return json.load(output), seconds, most


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bots", type=int, default=16)
    parser.add_argument("--games", type=int, default=2000, help="hands in each match")
    options = parser.parse_args()
    bots = [f"{BOT}:bluff={n / options.bots:.3f},give_up={n % 4 / 4}" for n in range(options.bots)]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        lines = [f"bot{n} = {json.dumps(bot)}" for n, bot in enumerate(bots)]
        text = "\n".join(['game = "leduc"', f"games = {options.games}", "[bots]", *lines])
        (folder / "league.toml").write_text(text)
        result, seconds, most = timed(folder, "tournament", str(folder / "league.toml"))
        if len(result["matches"]) != options.bots * (options.bots - 1) // 2:
            sys.exit(f"Not every match was played: {result['notes']}")
        games = str(result["games"])
        _, alone, _ = timed(folder, "match", "leduc", bots[1], bots[-1], "--games", games)
    print(f"{options.bots} isolated bots, {len(result['matches'])} matches, {int(games):,} hands")
    print(f"round robin: {seconds:6.1f} s, at most {most} processes (target: {TARGET_SECONDS} s)")
    print(f"one match:   {alone:6.1f} s")


if __name__ == "__main__":
    main()
