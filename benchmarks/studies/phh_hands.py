"""How many public PHH hands are read, and whether they are paid as their files and pokerkit say.

    python -m benchmarks.studies.phh_hands FOLDER

Reading a hand already checks its finishing stacks, if it gives them, to within odd chips.
"""

import argparse
import math
import re
import tomllib
from collections import Counter
from pathlib import Path

from pokerkit import HandHistory

from arena.formats.registry import read_games
from protocol.errors import ArenaError


def outcome(path: Path, fields: dict) -> str:
    try:
        payoffs = read_games(path).sets[0].legs[0].payoffs
    except ArenaError as error:
        return "not read: " + re.sub(r".*hand 1: ", "", str(error))
    if "finishing_stacks" in fields:
        source, finishing = "the file", fields["finishing_stacks"]
    else:
        *_, state = HandHistory.loads(path.read_text())
        source, finishing = "pokerkit", state.stacks
    unit = fields.get("min_bet") or fields["small_bet"]
    won = [float(end - start) / unit for start, end in zip(fields["starting_stacks"], finishing)]
    gap = math.dist(won, payoffs)
    return f"paid as {source} says" if gap < 1e-9 else f"{gap:.2g} blinds from what {source} says"


def main(folder: Path) -> None:
    counts: Counter[tuple[str, str]] = Counter()
    for path in folder.rglob("*.phh"):
        fields = tomllib.loads(path.read_text())
        counts[fields["variant"], outcome(path, fields)] += 1
    for (variant, what), count in sorted(counts.items()):
        print(f"{variant:6} {count:7,}  {what}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    main(parser.parse_args().folder)
