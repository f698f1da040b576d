"""Games of chess a second, here and under fastchess, at about a millisecond a move.

Both play the same games, since the engine, book and depth are the same, and both record them.
"""

import statistics

from benchmarks.fastchess import ALONE, ChessMatch, peer_parser

TARGET = 0.95


def main() -> None:
    parser = peer_parser(__doc__)
    parser.add_argument("--engine", choices=ALONE, default="stockfish")
    parser.add_argument("--depth", type=int, default=6)
    parser.add_argument("--games", type=int, default=200)
    parser.add_argument("--repeats", type=int, default=3)
    flags = parser.parse_args()
    match = ChessMatch([(flags.engine, flags.depth)] * 2, flags.games, flags.concurrency)
    ratios = []
    for _ in range(flags.repeats):
        *_, theirs = match.play_there(flags.peer)
        ours = match.play_here()
        ratios.append(theirs / ours.seconds)
        each = 1000 * theirs * flags.concurrency / ours.result["decisions"]
        print(
            f"fastchess {flags.games / theirs:.1f} games/s ({each:.2f} ms a move), "
            f"arena {flags.games / ours.seconds:.1f}, ratio {ratios[-1]:.2f}; "
            f"{ours.seconds - ours.result['seconds']:.1f} s of the arena's time is outside play"
        )
    print(f"Median ratio, from start to exit: {statistics.median(ratios):.2f} (target {TARGET})")


if __name__ == "__main__":
    main()
