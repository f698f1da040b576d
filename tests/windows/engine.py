"""A UCI engine that thinks for the seconds that it is given, and then shuffles a knight."""

import sys
import time

SHUFFLE = ["g1f3", "g8f6", "f3g1", "f6g8"]
moves = []
for line in sys.stdin:
    match line.split():
        case ["uci"]:
            print("id name Shuffler\nuciok", flush=True)
        case ["isready"]:
            print("readyok", flush=True)
        case ["position", _, *rest]:
            moves = rest[1:]
        case ["go", *_]:
            time.sleep(float(sys.argv[1]))
            print("bestmove", SHUFFLE[len(moves) % 4], flush=True)
        case ["quit"]:
            break
