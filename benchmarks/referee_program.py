"""Games a second through a referee program that takes 20 ms, beside `xargs -P`.

One referee sleeps for that long, and the other computes. The arena is timed from its start to its
exit, and the games that it plays again to test the seed are not counted.
"""

import argparse
import statistics
import subprocess
import time
from pathlib import Path

from arena.launch.launcher import cores
from benchmarks.harness import measure, scratch

SOURCE = r"""
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

int main(int argc, char **argv) {
    struct timespec spent = {0, 20000000};
    if (argv[1][0] == 's') nanosleep(&spent, NULL);
    else do clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &spent); while (spent.tv_nsec < 20000000);
    srand(atoi(argv[2]));
    printf("%d %d\n", rand() % 100, rand() % 100);
}
"""


def build() -> Path:
    (source := scratch() / "referee.c").write_text(SOURCE)
    subprocess.run(["cc", "-O2", "-o", scratch() / "referee", source], check=True)
    return scratch() / "referee"


def xargs_seconds(referee: Path, kind: str, games: int) -> float:
    lines = "".join(f"{game // 2} new old\n" for game in range(games))
    command = ["xargs", "-P", str(cores()), "-n", "3", str(referee), kind]
    began = time.perf_counter()
    done = subprocess.run(command, input=lines, capture_output=True, text=True, check=True)
    assert len(done.stdout.splitlines()) == games
    return time.perf_counter() - began


def arena_seconds(referee: Path, kind: str, games: int) -> tuple[float, float]:
    """Return the seconds of the whole command, and of its play."""
    game = f"referee:{referee} {kind} {{seed}} {{p1}} {{p2}}"
    measured = measure("match", game, "new", "old", "--games", games)
    assert measured.result["games"] == games
    return measured.seconds, measured.result["seconds"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--games", type=int, default=1500 * cores())
    parser.add_argument("--rounds", type=int, default=1)
    parser.add_argument("--kinds", nargs="+", default=["sleeps", "computes"])
    options, referee = parser.parse_args(), build()
    games = options.games
    for kind in options.kinds:
        rounds = [
            (xargs_seconds(referee, kind, games), *arena_seconds(referee, kind, games))
            for _ in range(options.rounds)
        ]
        peer, whole, play = map(statistics.median, zip(*rounds))
        print(
            f"A referee that {kind}: xargs {games / peer:.1f} games/s, arena {games / whole:.1f}: "
            f"{peer / whole:.3f} of it, or {peer / play:.3f} without the start-up"
        )


if __name__ == "__main__":
    main()
