"""What the central parts of a cluster cost for each chunk, and so how far it can scale.

Dask's scheduler and the command do work that more workers cannot share. Their processor time is
measured in a match of tiny chunks, on a real scheduler with two workers. ``central``
measures what the sets themselves cost.
"""

import json
import subprocess
import sys
import time
from typing import Any

import psutil

from arena.cli.running import run
from arena.execution import dispatch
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
    async with settings.open() as client, settings.executing(client, GAME) as execution:
        bots = [
            each.entrant
            for each in await execution.launcher.start_all(["mcraise", "mcraise:bluff=0.2"])
        ]
        await execution.play(MatchSpec(GAME, bots, 200))
        before = [time.perf_counter(), *map(cpu_seconds, watched)]
        await execution.play(MatchSpec(GAME, bots, sets))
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
        watched, sets = [processes[0], psutil.Process()], 10_000
        processes += [dask("worker", address, "--no-nanny", "--nthreads=1") for _ in range(2)]
        time.sleep(3)
        rate = sets / run(play(RunSettings(db=db, cluster=address), sets, []))[0]
        dispatch.MAX_CHUNK = 1  # So every chunk is one set.
        _, *central = run(play(RunSettings(db=db, cluster=address), 1000, watched))
    finally:
        for process in processes:
            process.kill()
    alone = sets / run(play(RunSettings(db=db), sets, []))[0]
    print(f"Two workers play {rate / alone:.2f} of the hands a second of no cluster")
    for name, seconds in zip(("Dask's scheduler", "the command"), central):
        cores = CHUNK_SECONDS / (seconds / 1000)
        print(f"A chunk costs {name} {seconds:.2f} ms, so it could feed {cores:,.0f} cores")


if __name__ == "__main__":
    main()
