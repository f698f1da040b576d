"""A class's Leduc round robin with four broken entrants, timed with and without the sandbox.

It fails unless both runs withdraw just those four, and give the others the same results.
"""

import sys
from pathlib import Path
from typing import Any

import click

from benchmarks.harness import measure, scratch

BLUFFER = Path(__file__).parent.parent / "examples" / "bots" / "bluffer.py"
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
@click.option("--alone", is_flag=True, help="Also compare with the honest bots playing alone.")
def main(entrants: int, games: int, timeout: float, alone: bool) -> None:
    honest = entrants - len(BROKEN)
    flags = ["--game", "leduc", "--games", games, "--seed", 1, "--timeout", timeout, "--fresh"]
    write_class(folder := scratch() / "class", honest, BROKEN)
    measure("check", "leduc", BLUFFER)  # So that neither run compiles our source.
    runs = {}
    for name, more in {"sandboxed": ["--sandbox"], "bare": []}.items():
        runs[name] = run = measure("tournament", folder, *flags, *more)
        print(f"{name:10} {run.seconds:6.1f} s, {len(run.result['matches'])} matches", flush=True)
        withdrawn = {row["name"] for row in run.result["standings"] if row["withdrawn"]}
        if withdrawn != BROKEN.keys():
            sys.exit(f"The withdrawn bots were {sorted(withdrawn)}.")
    if alone:
        write_class(folder := scratch() / "honest", honest, {})
        runs["alone"] = measure("tournament", folder, *flags)
    if any(outcome(run.result) != outcome(runs["bare"].result) for run in runs.values()):
        sys.exit("The honest bots' results differ.")
    print(f"The {honest} honest bots' results are the same: {', '.join(runs)}.")
    cost = runs["sandboxed"].seconds / runs["bare"].seconds - 1
    print(f"The sandbox adds {cost:.1%}.")


if __name__ == "__main__":
    main()
