"""Everyday commands from start to exit, beside another `arena`, such as an earlier release."""

import argparse
import os
import shlex
import shutil
import subprocess
import time
from functools import partial
from pathlib import Path

from benchmarks.harness import ARENA, scratch
from benchmarks.ratios import compare

ROOT = Path(__file__).parents[2]
BOT = ROOT / "examples" / "bots" / "bluffer.py"
ENGINE = "uci:stockfish:depth=6"
COMMANDS = {
    "start": f"match kuhn {BOT} caller --games 10",
    "refereeing": "match holdem caller caller --games 100000",
    "chess": f"match chess a={ENGINE} b={ENGINE} --games 100",
    "match": "match leduc rookie.py caller --games 4000",
    "tuning": "tune leduc rookie.py --games 20000 --out tuned.toml",
}
"""The last two are like the researcher's guide's."""


def speed(arena: list[str], command: str, store: str) -> float:
    environment = os.environ | {"ARENA_DB": str(scratch() / store)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    words = [*arena, *shlex.split(command), "--seed", "1"]
    (scratch() / "tuned.toml").unlink(missing_ok=True)
    began = time.perf_counter()
    subprocess.run(words, cwd=scratch(), env=environment, check=True, capture_output=True)
    return 1 / (time.perf_counter() - began)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", metavar="EXECUTABLE")
    parser.add_argument("names", nargs="*", default=list(COMMANDS))
    parser.add_argument("--rounds", type=int, default=5)
    flags = parser.parse_args()
    guide = (ROOT / "docs/guides/researcher.md").read_text(encoding="utf-8")
    (scratch() / "rookie.py").write_text(guide.split("```python\n")[1].split("```")[0])
    flags.peer = os.path.abspath(shutil.which(flags.peer) or flags.peer)  # noqa: PTH100
    for name in flags.names:
        ours = partial(speed, ARENA, COMMANDS[name], "ours.db")
        theirs = partial(speed, [flags.peer], COMMANDS[name], "theirs.db")
        speed(ARENA, COMMANDS["start"], "ours.db")
        speed([flags.peer], COMMANDS["start"], "theirs.db")
        print(f"{name}: speed, over the peer's: {compare(ours, theirs, flags.rounds)}", flush=True)


if __name__ == "__main__":
    main()
