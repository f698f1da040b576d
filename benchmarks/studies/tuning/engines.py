"""Elo that each optimiser gains on Glaurung and Toga, from a bad start and from their defaults.

An optimiser gets nothing but the budget. The gain is that of the tuned engine over its start, on
openings that tuning has not seen, and that are the same for every optimiser. Only the evaluation
is tuned, unless ``--everything`` is given: at a fixed depth, the options of the search buy
strength with time. Results are appended to a file, and runs that it already has are skipped.
"""

import argparse
import json
import math
import os
from itertools import product
from pathlib import Path
from typing import Any

from benchmarks.harness import arena

WEIGHTS = {
    "glaurung": "mobility_*,pawn_structure_*,passed_pawns_*,space,aggressiveness,cowardice",
    "toga2": "material,piece_*,king_safety,pawn_structure,passed_pawns",
}
BAD = {
    "glaurung": "mobility_middle_game=10,mobility_endgame=10,pawn_structure_middle_game=190,"
    "pawn_structure_endgame=190,passed_pawns_middle_game=190,passed_pawns_endgame=10,space=190,"
    "aggressiveness=10,cowardice=190",
    "toga2": "material=60,piece_activity=20,piece_square_activity=20,king_safety=250,"
    "pawn_structure=250,passed_pawns=20",
}
HASH = "hash=4"
"""Ample at these depths, and quick to clear between games."""
ADJUDICATION = [
    *("--resign", "movecount=3,score=500,twosided=true"),
    *("--draw", "movenumber=35,movecount=6,score=20"),
    *("--max-moves", 80),
]
"""This shortens the games by a third."""


def elo(gain: float) -> float:
    score = min(max(0.5 + gain, 1e-3), 1 - 1e-3)
    return 400 * math.log10(score / (1 - score))


def tune(run: dict[str, Any], workers: int | None) -> dict[str, Any]:
    engine = run["engine"]
    options = [f"depth={run['depth']}", HASH, *([BAD[engine]] if run["start"] == "bad" else [])]
    flags = ["--games", run["games"], "--test-games", run["test_games"], "--seed", run["seed"]]
    flags += [] if run["everything"] else ["--only", WEIGHTS[engine]]
    flags += [] if run["optimizer"] == "default" else ["--optimizer", run["optimizer"]]
    flags += ["--workers", workers] if workers else []
    before = sum(os.times()[2:4])
    result = arena("tune", "chess", f"uci:{engine}:{','.join(options)}", *flags, *ADJUDICATION)
    mean, half = result["gain"]["mean"], 1.96 * result["gain"]["stderr"]
    return {
        "elo": round(elo(mean), 1),
        "margin": round((elo(mean + half) - elo(mean - half)) / 2, 1),
        "method": result["optimizer"],
        "played": result["games"] + result["test_games"],
        "forfeits": result["forfeits"],
        "cpu_seconds": round(sum(os.times()[2:4]) - before, 1),
        "params": {name: result["params"][name] for name in result["names"]},
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True, help="a file of JSON lines")
    parser.add_argument("--optimizers", nargs="+", default=["default", "fishtest"])
    parser.add_argument("--engines", nargs="+", choices=WEIGHTS, default=list(WEIGHTS))
    parser.add_argument("--starts", nargs="+", choices=["bad", "own"], default=["bad", "own"])
    parser.add_argument("--seeds", nargs="+", default=["1"])
    parser.add_argument("--games", type=int, default=6000)
    parser.add_argument("--test-games", type=int, default=1000)
    parser.add_argument("--depth", type=int, default=2)
    parser.add_argument("--everything", action="store_true")
    parser.add_argument("--workers", type=int)
    flags = parser.parse_args()
    lines = flags.out.read_text().splitlines() if flags.out.exists() else []
    done = [json.loads(line) for line in lines]
    shared = {key: vars(flags)[key] for key in ("games", "test_games", "depth", "everything")}
    for values in product(flags.seeds, flags.starts, flags.engines, flags.optimizers):
        run = dict(zip(("seed", "start", "engine", "optimizer"), values)) | shared
        row = next((each for each in done if run.items() <= each.items()), None)
        if row is None:
            row = run | tune(run, flags.workers)
            with flags.out.open("a") as file:
                file.write(json.dumps(row) + "\n")
        print(
            f"{row['engine']:9}{row['start']:4} {row['method']:14} seed {row['seed']}: "
            f"{row['elo']:+6.1f} ± {row['margin']:.1f} Elo, "
            f"{1000 * row['cpu_seconds'] / row['played']:.0f} CPU-s a thousand games",
            flush=True,
        )


if __name__ == "__main__":
    main()
