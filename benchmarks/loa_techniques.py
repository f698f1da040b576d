"""What each of mia's search techniques buys: nodes to reach a depth, and games at equal nodes.

Nothing here is timed, so the table is the same on any machine.
"""

from random import Random

import click
import numpy as np
from numpy.typing import NDArray

from arena.games.loa.openings import random_opening
from arena.games.loa.rules import Position
from arena.games.loa.state import Board
from arena.stats.moments import margin
from benchmarks.loa_match import elo, match, score
from bots.mia.engine import Engine
from bots.mia.settings import TECHNIQUES, Limits
from bots.mia.weights import starting_values

PARAMS = starting_values()


def middle_games(count: int) -> list[Position]:
    """Return a position from each of so many self-play games, at least ten moves from its end."""
    engine, rng = Engine(), Random(0)
    positions: list[Position] = []
    while len(positions) < count:
        board, seen = Board(random_opening(rng, 4)), []
        while board.to_act:
            seen.append(board.position)
            board.push(engine.think([board.position], PARAMS, Limits(nodes=1000)).pv[0])
        positions += rng.sample(seen[:-10], min(1, len(seen[:-10])))
    return positions


def log_nodes(off: list[str], positions: list[Position], depth: int) -> NDArray[np.float64]:
    """Return the logarithm of the nodes that each position takes to search to a depth."""
    engine = Engine(off)
    return np.log([engine.think([each], PARAMS, Limits(depth=depth)).nodes for each in positions])


def ratio(logs: NDArray[np.float64]) -> str:
    """Return a geometric mean with its 95% interval."""
    half = margin(float(logs.std(ddof=1)) / len(logs) ** 0.5, len(logs))
    return "{:.3f} ({:.3f} to {:.3f})".format(*np.exp(logs.mean() + np.array([0, -half, half])))


def strength(name: str, nodes: int, games: int, flags: list[str]) -> str:
    """Return the score and Elo of the full search against itself without one technique."""
    full = f"mia:nodes={nodes}"
    mean, half = score(match(full, f"{full},{name}=off", games, "--seed", "techniques", *flags))
    span = f"{elo(mean - half):+.0f} to {elo(mean + half):+.0f}"
    return f"{mean:.3f} ± {half:.3f} | {elo(mean):+.0f} ({span})"


@click.command(help=__doc__)
@click.argument("techniques", nargs=-1, type=click.Choice(TECHNIQUES))
@click.option("--positions", default=150, show_default=True)
@click.option("--depth", default=8, show_default=True)
@click.option("--games", default=600, show_default=True, help="For each technique.")
@click.option("--nodes", default=10_000, show_default=True, help="For each move of those games.")
@click.option("--workers", help="Processes for each bot.")
def main(
    techniques: tuple[str, ...],
    positions: int,
    depth: int,
    games: int,
    nodes: int,
    workers: str | None,
) -> None:
    sample = middle_games(positions)
    full = log_nodes([], sample, depth)
    flags = ["--workers", workers] if workers else []
    click.echo(f"With every technique, depth {depth} takes {np.exp(full.mean()):,.0f} nodes.\n")
    click.echo("| Technique | Nodes without ÷ with | Score with it | Elo |\n|---|---|---|---|")
    for name in techniques or TECHNIQUES:
        saved = ratio(log_nodes([name], sample, depth) - full)
        played = "– | –" if name == "deepening" else strength(name, nodes, games, flags)
        click.echo(f"| `{name}` | {saved} | {played} |")


if __name__ == "__main__":
    main()
