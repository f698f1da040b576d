"""Losses on time at a very fast clock, here and, with ``--peer``, under fastchess.

Both allow a bot to overstep by 50 ms.
"""

from benchmarks.fastchess import ALONE, ChessMatch, losses_on_time, peer_parser


def main() -> None:
    parser = peer_parser(__doc__, required=False)
    parser.add_argument("--engine", choices=ALONE, default="stockfish")
    parser.add_argument("--clock", default="1+0.01")
    parser.add_argument("--games", type=int, default=500)
    flags = parser.parse_args()
    match = ChessMatch([(flags.engine, None)] * 2, flags.games, flags.concurrency, flags.clock)
    ours = match.play_here()
    forfeits = sum(bot["forfeits"] for bot in ours.result["bots"])
    print(
        f"arena: {losses_on_time(match.exported())} losses on time, and {forfeits} forfeits of any "
        f"kind, in {ours.result['games']} games at {flags.clock} ({ours.seconds:.0f} s)",
        flush=True,
    )
    if flags.peer:
        _, pgn, seconds = match.play_there(flags.peer)
        print(f"fastchess: {losses_on_time(pgn)} losses on time ({seconds:.0f} s)")


if __name__ == "__main__":
    main()
