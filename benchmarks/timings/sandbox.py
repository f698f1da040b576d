"""A class's Leduc round robin with four broken entrants, with and without the sandbox.

It fails unless both runs withdraw just those four, and give the others the results that they have
alone. Only the honest bots are timed, since the sandbox stops a broken one sooner.
"""

import sys
from pathlib import Path
from typing import Any

import click

from benchmarks.harness import measure, scratch
from benchmarks.ratios import compare

BLUFFER = Path(__file__).parents[2] / "examples" / "bots" / "bluffer.py"
BROKEN_BOT = """\
import time
from arena import Bot

class Broken(Bot):
    def act(self, turn):
{}
"""
BROKEN = {
    "does not compile": "        return 'call",
    "hangs": "        time.sleep(3600)",
    # It stops just past the sandbox's limit, since the run without one must be harmless too.
    "eats memory": """\
        self.held = getattr(self, "held", [])
        while len(self.held) < 20:
            self.held.append(b"x" * 2**26)
        raise MemoryError""",
    "prints without end": "        while True:\n            print('thinking ' * 100)",
}


def write_class(folder: Path, honest: int, broken: dict[str, str]) -> None:
    folder.mkdir()
    for number in range(honest):
        source = BLUFFER.read_text().replace("Param(0.3", f"Param({number / honest:.3f}", 1)
        (folder / f"student {number:02}.py").write_text(source)
    for name, body in broken.items():
        (folder / f"{name}.py").write_text(BROKEN_BOT.format(body))


def outcome(result: Any) -> list[Any]:
    """Return every figure of the bots that were not withdrawn."""
    rows = [row for row in result["standings"] if not row["withdrawn"]]
    return [rows, sorted((match["bots"], match["means"]) for match in result["matches"])]


@click.command(help=__doc__)
@click.option("--entrants", default=30, show_default=True, help="The broken ones among them.")
@click.option("--games", default=1000, show_default=True, help="Hands in each match.")
@click.option("--timeout", default=2.0, show_default=True, help="Raise it on a busy machine.")
@click.option("--rounds", default=3, show_default=True)
def main(entrants: int, games: int, timeout: float, rounds: int) -> None:
    honest = entrants - len(BROKEN)
    flags = ["--game", "leduc", "--games", games, "--seed", 1, "--timeout", timeout, "--fresh"]
    write_class(mixed := scratch() / "class", honest, BROKEN)
    write_class(alone := scratch() / "honest", honest, {})
    outcomes = []

    def seconds(folder: Path, *more: str) -> float:
        run = measure("tournament", folder, *flags, *more)
        withdrawn = {row["name"] for row in run.result["standings"] if row["withdrawn"]}
        if withdrawn != (BROKEN.keys() if folder == mixed else set()):
            sys.exit(f"The withdrawn bots were {sorted(withdrawn)}.")
        outcomes.append(outcome(run.result))
        if outcomes[-1] != outcomes[0]:
            sys.exit("The honest bots' results differ.")
        return run.seconds

    seconds(mixed, "--sandbox")
    seconds(mixed, "--no-sandbox")
    cost = compare(
        lambda: seconds(alone, "--sandbox"), lambda: seconds(alone, "--no-sandbox"), rounds
    )
    print(f"The {honest} honest bots' results are the same in all {len(outcomes)} runs.")
    print(f"Time in the sandbox, over time without it: {cost}")


if __name__ == "__main__":
    main()
