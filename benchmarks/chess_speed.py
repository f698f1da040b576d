"""Games of chess a second, here and under fastchess, at about a millisecond a move.

Both play the same games, since the engine, book and depth are the same, and both record them.
"""

import os
import statistics

from benchmarks.fastchess import ALONE, ChessMatch, peer_parser

TARGET = 0.95


def processor_seconds() -> float:
    """Return what all the programs that have ended so far have used."""
    return sum(os.times()[2:4])


def main() -> None:
    parser = peer_parser(__doc__)
    parser.add_argument("--engine", choices=ALONE, default="stockfish")
    parser.add_argument("--depth", type=int, default=6)
    parser.add_argument("--games", type=int, default=400)
    parser.add_argument("--repeats", type=int, default=2)
    flags = parser.parse_args()
    match = ChessMatch([(flags.engine, flags.depth)] * 2, flags.games, flags.concurrency)
    ratios = []
    for _ in range(flags.repeats):
        before = processor_seconds()
        *_, theirs = match.play_there(flags.peer)
        between = processor_seconds()
        ours = match.play_here()
        used = [between - before, processor_seconds() - between]
        ratios.append(theirs / ours.seconds)
        there, here = (1000 * seconds / ours.result["decisions"] for seconds in used)
        print(
            f"fastchess {flags.games / theirs:.1f} games/s, "
            f"arena {flags.games / ours.seconds:.1f}, ratio {ratios[-1]:.2f}; "
            f"{ours.seconds - ours.result['seconds']:.1f} s of the arena's time is outside play. "
            f"Processor time a move, with the engines': {there:.2f} ms and {here:.2f} ms",
            flush=True,
        )
    print(f"Median ratio, from start to exit: {statistics.median(ratios):.2f} (target {TARGET})")


if __name__ == "__main__":
    main()
