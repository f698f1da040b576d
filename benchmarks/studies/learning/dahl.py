"""Dahl's (2002) Campaign experiments under his unchanged rule, over seeds and values of η.

His §6.3 gives the anchors a Geq of 0.24, and 0.42 against the solution. His §6.4 gives the same
run's evaluator, with a matrix solver, a little over 0.40. Each figure is a mean of both seats.
"""

from statistics import fmean
from typing import cast

import click
import numpy as np

from arena.solving.measures import Measures
from benchmarks.studies.learning.strength import against_nash
from bots.learning.trainers.anchor import NetworkAnchorTrainer
from bots.learning.training import seed_number
from protocol.records import GameSpec

ETAS = (0.0, 0.0005, 0.002, 0.008, 0.032)
GAMES_A_POINT = 10_000


def mean_geq(measures: Measures) -> float:
    return fmean(cast(list[float], measures["geq"]))


def figures(eta: float, games: int, seed: int) -> dict[str, float]:
    """Train once, and measure each of the three things that the run can save."""
    trainer = NetworkAnchorTrainer(eta=eta, entropy=0, explore=0)
    trainer.points = max(1, games // GAMES_A_POINT)
    trainer.start(GameSpec("campaign"), games, seed_number(str(seed)))
    curve = [mean_geq(measures) for _, measures in trainer.run() if measures]
    found = {"anchors": curve[-1], "best point": max(curve), "against nash": against_nash(trainer)}
    for saved in ("player", "evaluator"):
        trainer.save = saved
        found[saved] = mean_geq(trainer.measure())
    return found


@click.command(help=__doc__)
@click.option("--eta", "etas", multiple=True, default=ETAS, help="Repeat it for several.")
@click.option("--games", default=100_000, show_default=True, help="The length of a run.")
@click.option("--seeds", default=20, show_default=True, help="Use the seeds from 1 to this.")
def main(etas: tuple[float, ...], games: int, seeds: int) -> None:
    for eta in etas:
        runs = [figures(eta, games, seed) for seed in range(1, seeds + 1)]
        click.echo(f"eta={eta}, {games:,} games: least, quartiles, greatest; then each seed")
        for name in runs[0]:
            values = [run[name] for run in runs]
            spread = np.percentile(values, [0, 25, 50, 75, 100])
            summary, each = (" ".join(f"{x:.3f}" for x in row) for row in (spread, values))
            click.echo(f"  {name:12}  {summary};  {each}")


if __name__ == "__main__":
    main()
