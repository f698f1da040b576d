"""The time and peak memory of ``arena explain``, on a match and on one ten times as long.

    python -m benchmarks.timings.explain [--hands N]

The bots part in every set, which is the most work. Playing the match is the peer.
"""

import argparse

from benchmarks.harness import Footprint, measure


def main(hands: int) -> None:
    for count in (hands // 10, hands):
        played = measure("match", "holdem", "random", "raiser", "--games", count, "--seed", 1)
        for flags in ([], ["--by", "hole"]):
            run = measure("explain", "last", *flags, footprint=(used := Footprint()))
            print(
                f"{count:,} hands, {' '.join(['explain', *flags])}: {run.seconds:.1f} s "
                f"({run.seconds / played.seconds:.2f} of playing them), {used.megabytes:.0f} MB",
                flush=True,
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hands", type=int, default=1_000_000)
    main(parser.parse_args().hands)
