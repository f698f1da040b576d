"""A UCI engine that shuffles a knight, writes down what it is told, and has any fault asked for."""

import sys

log_path, *faults = sys.argv[1:]
OPTIONS = """\
id name Mock
option name Hash type spin default 16 min 1 max 1024
option name Threads type spin default 4 min 1 max 8
option name OwnBook type check default true
option name Ponder type check default true
option name King Safety (Middle Game) type spin default 100 min 0 max 200
option name Depth type spin default 3 min 1 max 9
option name Style type combo default Very Solid var Very Solid var Wild
option name LmrBase type string default 0.75
option name EvalFile type string default <empty>
option name Clear Hash type button
uciok"""
SHUFFLE = ["g1f3", "g8f6", "f3g1", "f6g8"]
moves = []
with open(log_path, "a", buffering=1) as log:  # noqa: PTH123
    for line in sys.stdin:
        log.write(line)
        word, *rest = line.split()
        faulty = faults and len(moves) == 2
        if word == "uci":
            print(OPTIONS, flush=True)
        elif word == "isready":
            print("readyok", flush=True)
        elif word == "position":
            moves = rest[2:]
        elif word == "go" and faulty and faults == ["crash"]:
            sys.exit("assertion failed")
        elif word == "go" and faulty and faults == ["hang"]:
            pass
        elif word in ("go", "stop"):
            move = "e1e8" if faulty and faults == ["illegal"] else SHUFFLE[len(moves) % 4]
            print(f"info depth 3 score cp 25 nodes 70 pv {move} a2a3\nbestmove {move}", flush=True)
