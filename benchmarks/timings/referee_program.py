"""Games a second through a referee program that takes 20 ms, beside `xargs -P`.

One referee sleeps for that long, and the other computes. The arena is timed from its start to its
exit, and the games that it plays again to test the seed are not counted.
"""

import argparse
import subprocess
import time
from functools import partial
from pathlib import Path

from arena.processes.launcher import cores
from benchmarks.harness import measure, scratch
from benchmarks.ratios import compare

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


def xargs_rate(referee: Path, kind: str, games: int) -> float:
    lines = "".join(f"{game // 2} new old\n" for game in range(games))
    command = ["xargs", "-P", str(cores()), "-n", "3", str(referee), kind]
    began = time.perf_counter()
    done = subprocess.run(command, input=lines, capture_output=True, text=True, check=True)
    assert len(done.stdout.splitlines()) == games
    return games / (time.perf_counter() - began)


def our_rate(referee: Path, kind: str, games: int) -> float:
    game = f"referee:{referee} {kind} {{seed}} {{p1}} {{p2}}"
    measured = measure("match", game, "new", "old", "--games", games)
    assert measured.result["games"] == games
    return games / measured.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--games", type=int, default=1500 * cores())
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--kinds", nargs="+", default=["sleeps", "computes"])
    options, referee = parser.parse_args(), build()
    for kind in options.kinds:
        ours, peer = (
            partial(rate, referee, kind, options.games) for rate in (our_rate, xargs_rate)
        )
        ratio = compare(ours, peer, options.rounds)
        print(f"A referee that {kind}: games a second, over xargs's: {ratio}")


if __name__ == "__main__":
    main()
