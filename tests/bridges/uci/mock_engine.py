"""A UCI engine that shuffles a knight, writes down what it is told, and has any fault asked for."""

import sys
import time
from pathlib import Path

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
            print(*(each for each in faults if each.endswith(" error")), sep="\n")
        elif word == "isready":
            print("readyok", flush=True)
        elif word == "position":
            moves = rest[2:]
        elif word == "go" and faulty and faults == ["crash"]:
            sys.exit("assertion failed")
        elif word == "go" and faulty and faults == ["hang"]:
            Path(f"{log_path}.hung").touch()
        elif word == "go" and faults == ["once"] and not Path(f"{log_path}.crashed").exists():
            Path(f"{log_path}.crashed").touch()
            sys.exit(1)
        elif word == "go" and faults == ["complain"]:
            print("info string cannot open the network", flush=True)
            sys.exit(1)
        elif word == "quit":
            time.sleep(0.1 * (faults == ["save"]))
            log.write("saved\n" * (faults == ["save"]))
            break
        elif word in ("go", "stop"):
            move = "e1e8" if faulty and faults == ["illegal"] else SHUFFLE[len(moves) % 4]
            reply = "a2a3" if len(moves) % 2 or faults == ["pv"] else "a7a6"
            print(f"info depth 3 score cp 25 nodes 70 pv {move} {reply}" * (faults != ["late"]))
            print(f"bestmove {move}", flush=True)
            if faults == ["late"]:
                time.sleep(0.02)
                print("info depth 9 score cp -900\nbestmove a2a4", flush=True)
