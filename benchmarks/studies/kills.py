"""SIGKILL at random moments: each resumed run must equal the same run left alone.

The runs take turns: Python bots, each bridge, a referee program, and several referee processes.
"""

import argparse
import itertools
import random
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import psutil

import arena
from arena.store.database import Store
from benchmarks.harness import measure, scratch, start
from protocol.records import Run

EXAMPLES = Path(__file__).parents[2] / "examples"
BLUFFER = EXAMPLES / "bots" / "bluffer.py"
TOURNAMENT = f"""
game = "leduc"
games = 1000
[bots]
random = "random"
raiser = "raiser"
bluffer = "{BLUFFER}"
"""
REFEREE = "echo $(($1 % 9 + $2)) $(($1 % 7 + $3))"


def commands() -> dict[str, list[object]]:
    """Return runs of about two seconds each."""
    (league := scratch() / "league.toml").write_text(TOURNAMENT)
    (referee := scratch() / "referee.sh").write_text(REFEREE)
    program = scratch() / "bluffer"
    subprocess.run(["cc", "-o", program, BLUFFER.with_suffix(".c")], check=True)
    player = f"acpc:{sys.executable} {EXAMPLES}/bots/acpc_player.py holdem 2 {{host}} {{port}}"
    game, engine = f"referee:sh {referee} {{seed}} {{p1}} {{p2}}", "uci:toga2:depth=1,hash=4"
    match, tune = ["match", "leduc", BLUFFER, "random"], ["tune", "leduc", BLUFFER]
    return {
        "match": [*match, "--games", 8000],
        "tuning": [*tune, "--games", 5000],
        "tournament": ["tournament", league, "--fresh"],
        "uci": ["match", "chess", engine, engine, "--games", 30, "--max-moves", 40],
        "stdio": ["match", "leduc", f"stdio:{program}", f"stdio:{program}", "--games", 3000],
        "acpc": ["match", "holdem", player, player, "--games", 800],
        "referee program": ["match", game, "1", "2", "--games", 600],
        "referees, match": [*match, "--games", 6000, "--referees", 2],
        "referees, tuning": [*tune, "--games", 3000, "--referees", 2],
    }


def newest() -> Run:
    with closing(Store(scratch() / "arena.db")) as store:
        return store.runs(None, 1)[0]


def outcome(run: int) -> Any:
    """Return a run's result and records, without what may differ between two runs."""
    result = arena.load(run, db=scratch() / "arena.db")
    return untimed([result.as_json(), result.records()])


def untimed(value: Any) -> Any:
    if isinstance(value, dict):
        return {k: untimed(v) for k, v in value.items() if k not in ("id", "match", "seconds")}
    return [untimed(item) for item in value] if isinstance(value, list) else value


def lifetimes(seconds: float, rng: random.Random) -> Iterator[float]:
    """Yield how long each try may live, for a run that takes so long when left alone.

    The window widens, since a run that is always killed during start-up would never end.
    """
    for number in itertools.count():
        yield seconds * (0.1 + rng.uniform(0, 0.5 * 1.08**number))


def kill_after(seconds: float, *arguments: object) -> tuple[bool, int]:
    """Return whether the command was still there to kill, and how many processes outlived it."""
    process = start(*arguments, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    with suppress(subprocess.TimeoutExpired):
        errors = process.communicate(timeout=seconds)[1]
        if process.returncode:
            sys.exit(f"arena {arguments} failed: {errors}")
        return False, 0
    family = process.children(recursive=True)
    process.kill()
    process.communicate()
    deadline = time.monotonic() + 20
    while (alive := sum(map(is_running, family))) and time.monotonic() < deadline:
        time.sleep(0.02)
    return True, alive


def is_running(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def interrupted(command: list[object], lives: Iterator[float]) -> tuple[int, int, int]:
    """Kill and resume a run until it ends. Return the kills, those once it is stored, survivors."""
    before, kills, stored, survivors = newest().id, 0, 0, 0
    flags = command[command.index("--referees") :][:2] if "--referees" in command else []
    while (run := newest()).id == before or run.status != "finished":
        step = command if run.id == before else ["resume", run.id, *flags]
        killed, alive = kill_after(next(lives), *step)
        kills, survivors = kills + killed, survivors + alive
        stored += killed and newest().id != before
    return kills, stored, survivors


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    rng, alone = random.Random(options.seed), dict[str, tuple[float, Any]]()
    kills = stored = runs = wrong = survivors = 0
    for name, words in itertools.cycle(commands().items()):
        command = [*words, "--seed", options.seed]
        if name not in alone:
            run = measure(*command)
            alone[name] = run.seconds, outcome(run.result["id"])
        seconds, expected = alone[name]
        more = interrupted(command, lifetimes(seconds, rng))
        kills, stored, survivors = kills + more[0], stored + more[1], survivors + more[2]
        same = outcome(newest().id) == expected
        runs, wrong = runs + 1, wrong + (not same)
        print(f"  {name}: {more[0]} kills, {'the same' if same else 'DIFFERENT'}", flush=True)
        if kills >= options.kills:
            break
    print(
        f"{kills} kills, {stored} of them of a run already stored, in {runs} runs: "
        f"{wrong} results differed, {survivors} processes survived"
    )
    sys.exit(bool(wrong or survivors))


if __name__ == "__main__":
    main()
