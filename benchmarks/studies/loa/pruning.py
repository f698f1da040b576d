"""How many nodes the null move and multi-cut save together, as the search grows deeper.

Saved nodes are all that they can gain. Only games show what they lose by overlooking moves. Nothing
here is timed.
"""

import click
import numpy as np

from benchmarks.studies.loa.techniques import log_nodes, middle_games, ratio
from bots.mia.engine import Engine


@click.command(help=__doc__)
@click.option("--depth", "depths", multiple=True, default=(6, 8, 10), help="Repeat it for several.")
@click.option("--positions", default=60, show_default=True)
def main(depths: tuple[int, ...], positions: int) -> None:
    sample = middle_games(positions)
    engines = Engine(["null_move", "multi_cut"]), Engine(), Engine(careful_pruning=True)
    click.echo(
        "| Depth | Nodes with neither | With both ÷ that | Careful ÷ that |\n|---|---|---|---|"
    )
    for depth in depths:
        neither, *others = (log_nodes(engine, sample, depth) for engine in engines)
        shares = " | ".join(ratio(each - neither) for each in others)
        click.echo(f"| {depth} | {np.exp(neither.mean()):,.0f} | {shares} |")


if __name__ == "__main__":
    main()
