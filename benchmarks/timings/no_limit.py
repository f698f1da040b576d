"""Refereeing no-limit hold'em beside limit hold'em, and limit beside an earlier release's.

    python -m benchmarks.timings.no_limit [--peer EXECUTABLE]

Callers walk one line of the betting tree. Bets of random sizes are the worst case, since nearly
every one leads to a spot that no hand has reached. The matches take turns, so that a noisy
machine slows them all alike.
"""

import argparse
import json
import statistics
import subprocess
import tempfile

from benchmarks.harness import ARENA, scratch

HANDS = 10_000
SIZER = """
from arena import Bot

class Sizer(Bot):
    def act(self, turn):
        bits = turn.seed >> 3 * turn.decision
        if bits & 3 or "raise" not in turn.legal:
            return "call"
        if not turn.ranges:
            return "raise"
        least, most = turn.ranges["raise"]
        return f"raise {min(most, least + bits % 997)}"
"""
COMPARED = (
    ("nlhe, callers", "holdem, callers"),
    ("nlhe, random sizes", "holdem, random raises"),
    ("holdem, callers", "the peer's holdem, callers"),
)


def decisions_a_second(arena: list[str], game: str, bot: str, hands: int = HANDS) -> float:
    with tempfile.TemporaryDirectory() as folder:
        flags = f"--games {hands} --pairing none --workers 1 --json --db arena.db".split()
        command = [*arena, "match", game, bot, bot, *flags]
        result = json.loads(subprocess.check_output(command, cwd=folder))
    return float(result["decisions"] / result["seconds"])


def main(peer: str | None, rounds: int) -> None:
    (sizer := scratch() / "sizer.py").write_text(SIZER)
    matches = {
        "nlhe, random sizes": (ARENA, "nlhe", str(sizer)),
        "holdem, random raises": (ARENA, "holdem", str(sizer)),
        "nlhe, callers": (ARENA, "nlhe", "caller"),
        "holdem, callers": (ARENA, "holdem", "caller"),
    }
    decisions_a_second(ARENA, "nlhe", "caller", 100)
    if peer:
        matches["the peer's holdem, callers"] = ([peer], "holdem", "caller")
        decisions_a_second([peer], "holdem", "caller", 100)
    rates: dict[str, list[float]] = {name: [] for name in matches}
    for round_ in range(rounds):
        for name in list(matches)[:: -1 if round_ % 2 else 1]:
            rates[name].append(decisions_a_second(*matches[name]))
    for name, each in rates.items():
        print(f"{name}: {statistics.median(each):,.0f} decisions/s")
    for ours, other in COMPARED:
        if ratios := [a / b for a, b in zip(rates[ours], rates.get(other, ()))]:
            span = f"{min(ratios):.2f} to {max(ratios):.2f}"
            print(f"{ours}, over {other}: {statistics.median(ratios):.2f} ({span})")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", metavar="EXECUTABLE", help="the full path of another arena")
    parser.add_argument("--rounds", type=int, default=4)
    flags = parser.parse_args()
    main(flags.peer, flags.rounds)
