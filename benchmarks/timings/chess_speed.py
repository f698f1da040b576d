"""Games of chess a second, here and under fastchess, at about a millisecond a move.

Both play the same games, since the engine, book and depth are the same, and both record them.
Each is timed from its start to its exit.
"""

from benchmarks.fastchess import ALONE, ChessMatch, peer_parser
from benchmarks.ratios import compare


def main() -> None:
    parser = peer_parser(__doc__)
    parser.add_argument("--engine", choices=ALONE, default="stockfish")
    parser.add_argument("--depth", type=int, default=6)
    parser.add_argument("--games", type=int, default=600)
    parser.add_argument("--rounds", type=int, default=3)
    flags = parser.parse_args()
    match = ChessMatch([(flags.engine, flags.depth)] * 2, flags.games, flags.concurrency)

    def shown(name: str, seconds: float) -> float:
        print(f"  {name}: {flags.games / seconds:.1f} games/s", flush=True)
        return float(flags.games / seconds)

    ratio = compare(
        lambda: shown("arena", match.play_here().seconds),
        lambda: shown("fastchess", match.play_there(flags.peer)[-1]),
        flags.rounds,
    )
    print(f"Games a second, over fastchess's: {ratio}")


if __name__ == "__main__":
    main()
