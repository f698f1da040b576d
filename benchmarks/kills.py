"""SIGKILL at random moments: each resumed run must equal the same run left alone."""

import random
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import psutil

from benchmarks.harness import arena, measure, scratch, start

KILLS = 50
BOT = """
from arena import Bot, Param

class Bluffer(Bot):
    params = {"bluff": Param(0.5, low=0.0, high=1.0)}

    def act(self, turn):
        return turn.legal[-1] if turn.rng.random() < turn.params["bluff"] else "call"
"""
TOURNAMENT = """
game = "leduc"
games = 6000
seed = "1"
[bots]
random = "random"
raiser = "raiser"
bluffer = "bluffer.py"
"""


def outcome(value: Any) -> Any:
    """Return a result without what may differ between two runs."""
    if isinstance(value, dict):
        return {k: outcome(v) for k, v in value.items() if k not in ("id", "seconds")}
    return [outcome(item) for item in value] if isinstance(value, list) else value


def games_of(run_id: int) -> bytes:
    return bytes(start("export", run_id, stdout=subprocess.PIPE).communicate()[0])


def lifetimes(seconds: float, rng: random.Random) -> Iterator[float]:
    """Yield how long each try may live, for a run that takes so long when left alone.

    The window widens, since a run that is always killed during start-up would never end.
    """
    window = seconds / 2
    while True:
        yield 0.2 + rng.uniform(0, window)
        window *= 1.1


def kill_after(seconds: float, *arguments: object) -> tuple[bool, int]:
    """Return whether the command was still there to kill, and how many processes outlived it."""
    process = start(*arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    with suppress(psutil.TimeoutExpired):
        process.wait(seconds)
        return False, 0
    family = process.children(recursive=True)
    process.kill()
    process.wait()
    deadline = time.monotonic() + 2
    while (alive := sum(map(is_running, family))) and time.monotonic() < deadline:
        time.sleep(0.02)
    return True, alive


def is_running(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def main() -> None:
    (bot := scratch() / "bluffer.py").write_text(BOT)
    (league := scratch() / "league.toml").write_text(TOURNAMENT)
    commands: list[list[object]] = [
        ["match", "leduc", bot, "random", "--games", 40_000, "--seed", 1],
        ["tune", "leduc", bot, "--opponent", "raiser", "--games", 30_000, "--seed", 1],
        ["tournament", league, "--fresh"],
    ]
    alone = [measure(*command) for command in commands]
    rng, kills, runs, wrong, survivors = random.Random(1), 0, 0, 0, 0
    while kills < KILLS:
        command, expected = commands[runs % 3], alone[runs % 3]
        before = arena("results")[0]["id"]
        for lifetime in lifetimes(expected.seconds, rng):
            newest = arena("results")[0]
            if newest["id"] != before and newest["status"] == "finished":
                break
            step = command if newest["id"] == before else ["resume", newest["id"]]
            killed, alive = kill_after(lifetime, *step)
            kills, survivors = kills + killed, survivors + alive
        same = outcome(arena("results", newest["id"])) == outcome(expected.result)
        if command[0] == "match":
            same &= games_of(newest["id"]) == games_of(expected.result["id"])
        runs, wrong = runs + 1, wrong + (not same)
    print(f"{kills} kills in {runs} runs: {wrong} results differed, {survivors} processes survived")
    sys.exit(bool(wrong or survivors))


if __name__ == "__main__":
    main()
