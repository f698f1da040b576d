"""McRaise's opponent model, tuned through the arena by RSPSA and by RFDSA.

The first run is the one that made ``mcraise-tuned``. Kocsis and Szepesvári (2006) report each
method's best monitored iterate; these gains are of the final answer, on fresh deals.
"""

import click

from arena.stats.moments import Z95
from benchmarks.harness import measure

PUBLISHED = {"rspsa": 0.170, "rfdsa": 0.095}
TARGET_MINUTES = 15


@click.command(help=__doc__)
@click.option("--games", default=200_000, show_default=True)
@click.option("--seed", default="2006", show_default=True)
def main(games: int, seed: str) -> None:
    for name, published in PUBLISHED.items():
        options = ["--games", games, "--optimizer", name, "--seed", seed]
        run = measure("tune", "omaha8", "mcraise", *options)
        gain = run.result["gain"]
        print(
            f"{name}: {gain['mean']:+.3f} ± {Z95 * gain['stderr']:.3f} sb/hand "
            f"(published {published:+.3f}) in {run.seconds / 60:.1f} minutes "
            f"(target {TARGET_MINUTES})",
            flush=True,
        )


if __name__ == "__main__":
    main()
