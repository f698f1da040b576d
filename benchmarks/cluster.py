"""What the central parts of a cluster cost for each chunk and set, and so how far it can scale.

Two central processes do work that more workers cannot share: Dask's scheduler, for each chunk;
and the command, which also counts and stores each set. Their CPU time is measured in one match
of tiny chunks and one of full ones, on a real scheduler with two workers.
"""

import json
import subprocess
import sys
import time
from typing import Any

import psutil

from arena.cli.running import run
from arena.cluster import dispatch
from arena.runs.settings import RunSettings
from benchmarks.harness import cpu_seconds, scratch
from protocol.records import GameSpec, MatchSpec

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
GAME = GameSpec("omaha8")
CHUNK_SECONDS = dispatch.CHUNK_SECONDS


def dask(program: str, *arguments: str) -> psutil.Popen:
    command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *LOOPBACK, *arguments]
    return psutil.Popen(command, stderr=subprocess.DEVNULL)


async def play(settings: RunSettings, sets: int, watched: list[Any]) -> list[float]:
    """Return a warm match's seconds, and then each watched process's CPU seconds in it."""
    async with settings.open() as client, settings.launcher(client, GAME) as launcher:
        bots = [each.entrant for each in await launcher.start_all(["mcraise", "mcraise:bluff=0.2"])]
        await client.play(MatchSpec(GAME, bots, 200))
        before = [time.perf_counter(), *map(cpu_seconds, watched)]
        await client.play(MatchSpec(GAME, bots, sets))
        after = [time.perf_counter(), *map(cpu_seconds, watched)]
        return [b - a for a, b in zip(before, after)]


def main() -> None:
    file, db = scratch() / "scheduler.json", scratch() / "cluster.db"
    processes = [dask("scheduler", "--port", "0", "--scheduler-file", str(file))]
    try:
        while not (file.exists() and file.read_text().endswith("}")):
            if processes[0].poll() is not None:
                sys.exit("Dask's scheduler did not start.")
            time.sleep(0.1)
        address = json.loads(file.read_text())["address"]
        watched, sets, rates = [processes[0], psutil.Process()], 10_000, []
        for workers in (1, 2):
            processes.append(dask("worker", address, "--no-nanny", "--nthreads=1"))
            time.sleep(3)
            seconds, _, command = run(play(RunSettings(db=db, cluster=address), sets, watched))
            rates.append(sets / seconds)
            print(f"{workers} worker(s): {2 * rates[-1]:,.0f} hands/s")
        dispatch.CHUNK_SECONDS = 0  # So every chunk is one set.
        _, *central = run(play(RunSettings(db=db, cluster=address), 1000, watched))
    finally:
        for process in processes:
            process.kill()
    print(
        f"without a cluster: {2 * sets / run(play(RunSettings(db=db), sets, []))[0]:,.0f} hands/s"
    )
    by_dask, by_command, per_set = central[0] / 1000, central[1] / 1000, command / sets
    print(f"a chunk costs the scheduler {by_dask * 1e3:.2f} ms, the command {by_command * 1e3:.2f}")
    print(f"a set costs the command {per_set * 1e6:.0f} µs")
    for cores in (100, 1000):
        chunks, played = cores / CHUNK_SECONDS, cores * rates[1] / 2
        print(
            f"{cores} cores: Dask's scheduler {chunks * by_dask:.0%} busy; the command "
            f"{chunks * by_command:.0%} with slow bots, "
            f"{chunks * by_command + played * per_set:.0%} with McRaise"
        )


if __name__ == "__main__":
    main()
