"""§5.1 of Kocsis and Szepesvári (2006): the opponent model of the McRaise that reads the board.

The article reports each method's best monitored iterate. These gains are of the final answer, in
a match on fresh deals.
"""

from pathlib import Path

import click

from arena.stats.moments import Z95
from benchmarks.harness import measure

BOT = "mcraise:reads_board=on"
TABLE_1 = "grow=1.1,shrink=0.85,step=0.01,min_step=0.001,max_step=1,rho=1"
OPTIMIZERS: dict[str, list[object]] = {
    # Table 1 counts the games on each side of a perturbation, and a deal is played twice.
    "rspsa-paper": [f"rspsa-paper:{TABLE_1},batch=40", "--deals", 250 // 2],
    "rfdsa": [f"rfdsa:{TABLE_1},batch=6", "--deals", 1500 // 2],
    "spsa": ["spsa"],
    "rspsa": ["rspsa"],
}
TEST_HANDS = 40_000


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(list(OPTIMIZERS)))
@click.option("--games", default=1_000_000, show_default=True)
@click.option("--seed", default="2006", show_default=True)
@click.option("--keep", type=click.Path(exists=True, path_type=Path), help="A folder for results.")
def main(names: tuple[str, ...], games: int, seed: str, keep: Path | None) -> None:
    for name in names or OPTIMIZERS:
        flags = ["--games", games, "--monitor", 0, "--test-games", TEST_HANDS, "--seed", seed]
        flags += ["--out", keep / f"{name}.toml"] if keep else []
        run = measure("tune", "omaha8", BOT, "--optimizer", *OPTIMIZERS[name], *flags)
        gain = run.result["gain"]
        print(
            f"{name}: {gain['mean']:+.3f} ± {Z95 * gain['stderr']:.3f} sb/hand, after "
            f"{run.result['iterations']} iterations and {run.seconds / 60:.1f} minutes",
            flush=True,
        )


if __name__ == "__main__":
    main()
