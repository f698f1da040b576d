"""SIGKILL a league at random moments while its entrants' files are being replaced.

At the end, each version that it said it had entered must be there with its own files. The league
must count every set that was stored before any of the kills, once.
"""

import argparse
import os
import random
import re
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

from arena.files.writing import write_file
from arena.sources.freezing import find_frozen
from arena.store.database import Store
from benchmarks.harness import arena, scratch, start

BLUFFER = (Path(__file__).parents[2] / "examples" / "bots" / "bluffer.py").read_text()


def stored_games() -> dict[int, int]:
    with closing(Store(scratch() / "arena.db")) as store:
        return {run.id: run.summary["games"] for run in store.runs(1, -1)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=30)
    parser.add_argument("--seconds", type=float, default=12, help="The longest life.")
    options, rng = parser.parse_args(), random.Random(1)
    os.environ["XDG_DATA_HOME"] = str(scratch() / "data")
    (folder := scratch() / "class").mkdir()
    command = ["tournament", folder, "--game", "leduc", "--format", "league", "--workers", 1]
    entered, before = set(), dict[int, int]()

    def submit(name: str) -> None:
        write_file(folder / f"{name}.py", BLUFFER.replace("0.3", f"{rng.random():.6f}"))

    for name in "abcd":
        submit(name)
    arena(*command, "--games", 100)
    for _ in range(options.kills):
        pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
        process = start(*command, "--games", 10**9, "--follow", **pipes)
        end = time.monotonic() + rng.uniform(0.5, options.seconds)
        while (left := end - time.monotonic()) > 0:
            time.sleep(min(left, rng.expovariate(0.4)))
            submit(rng.choice("abcd"))
        if process.poll() is not None:
            sys.exit(f"The league ended by itself: {process.communicate()[1]}")
        process.kill()
        entered |= set(re.findall(r"(\S+@\d+) is entered", process.communicate()[1]))
        before = stored_games()

    result, after = arena(*command, "--games", 1), stored_games()
    versions = {f"{x['name']}@{x['number']}": x for x in result["league"]["versions"]}
    kept = {x for x, version in versions.items() if version["state"] != "failed"}
    kept = {
        x
        for x in kept
        if find_frozen(versions[x]["digest"]).version.digest == versions[x]["digest"]
    }
    lost = sum(max(0, games - after.get(run, 0)) for run, games in before.items())
    uncounted = sum(after.values()) - result["games"]
    print(f"{options.kills} kills: {len(entered)} versions entered, {len(entered - kept)} lost")
    print(f"{result['games']:,} games, {lost} lost, {uncounted} stored but not counted")
    sys.exit(bool(entered - kept or lost or uncounted))


if __name__ == "__main__":
    main()
