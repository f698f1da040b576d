"""What deck reuse does to the result of whole tuning runs, in Leduc.

A bot with a chance to raise and a chance to fold for each kind of hand is tuned against its start,
with the tuner's own optimiser and choice of deals. Each result is valued exactly, over all deals.
"""

import click
import numpy as np

from arena.stats.moments import Z95
from benchmarks.studies.tuning.leduc import MOST_ACTIONS, PAIR_GAMES, SPACE, Tree
from tuner.core import Search
from tuner.deals import DealChooser
from tuner.keywords import OPTIMIZER
from tuner.objective import Outcome
from tuner.run import BUSY_BATCH, FEWEST_ITERATIONS

FIRST_SEED = 1_000_000


def gain(tree: Tree, optimizer: str, games: int, reuse: float, seed: int) -> float:
    pairs, rng = games // PAIR_GAMES, np.random.default_rng(seed)
    roots, draws = rng.choice(tree.roots, pairs), rng.random((pairs, 2, MOST_ACTIONS))
    search = Search(SPACE, optimizer, pairs, seed, min(BUSY_BATCH, pairs // FEWEST_ITERATIONS))
    dealer = DealChooser([[]])
    while search.method.left:
        first_fresh, comparisons = dealer.fresh, dealer.assign(search.ask(), 1, reuse)
        deals = [each.deals[0] for each in comparisons]
        differences = tree.differences(search.played, roots[deals], draws[deals])
        dealer.remember(comparisons, [Outcome([each], []) for each in differences], first_fresh)
        search.method.tell(differences)
    return tree.gain(search.method.best)


@click.command(help=__doc__)
@click.option("--runs", default=200, show_default=True)
@click.option("--games", multiple=True, default=(4000, 16_000), show_default=True)
@click.option("--optimizer", default=OPTIMIZER, show_default=True)
def main(runs: int, games: tuple[int, ...], optimizer: str) -> None:
    print("| Games | Gain with no reuse | With half reused | Difference |\n|---|---|---|---|")
    tree = Tree()
    for budget in games:
        seeds = range(FIRST_SEED, FIRST_SEED + runs)
        gains = np.array([[gain(tree, optimizer, budget, r, s) for s in seeds] for r in (0, 0.5)])
        rows = (*gains, gains[1] - gains[0])
        cells = (f"{x.mean():+.3f} ± {Z95 * x.std(ddof=1) / runs**0.5:.3f}" for x in rows)
        print(f"| {budget:,} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
