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
from arena.stats.elo import elo_of
from arena.stats.moments import margin
from benchmarks.harness import arena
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
        if early := seen[:-10]:
            positions += rng.sample(early, 1)
    return positions


def log_nodes(engine: Engine, positions: list[Position], depth: int) -> NDArray[np.float64]:
    """Return the logarithm of the nodes that each position takes to search to a depth."""
    return np.log([engine.think([each], PARAMS, Limits(depth=depth)).nodes for each in positions])


def ratio(logs: NDArray[np.float64]) -> str:
    """Return a geometric mean with its 95% interval."""
    half = margin(float(logs.std(ddof=1)) / len(logs) ** 0.5, len(logs))
    return "{:.3f} ({:.3f} to {:.3f})".format(*np.exp(logs.mean() + np.array([0, -half, half])))


def strength(name: str, nodes: int, games: int, flags: list[str]) -> str:
    """Return the score and Elo of the full search against itself without one technique."""
    full = {"nodes": nodes, "null_move": "on", "multi_cut": "on"}
    sides = (full, full | {name: "off"})
    bots = ["mia:" + ",".join(f"{key}={value}" for key, value in x.items()) for x in sides]
    result = arena("match", "loa", *bots, "--games", games, "--seed", "techniques", *flags)
    mean, half = result["bots"][0]["mean"], margin(result["bots"][0]["stderr"], result["sets"])
    elos = [elo_of(score) for score in (mean, mean - half, mean + half)]
    elo, low, high = ("–" if each is None else f"{each:+.0f}" for each in elos)
    return f"{mean:.3f} ± {half:.3f} | {elo} ({low} to {high})"


@click.command(help=__doc__)
@click.argument("techniques", nargs=-1, type=click.Choice(TECHNIQUES))
@click.option("--positions", default=150, show_default=True)
@click.option("--depth", default=8, show_default=True)
@click.option("--fixed-depth", default=6, show_default=True, help="The depth with rps=off.")
@click.option("--games", default=600, show_default=True, help="For each technique.")
@click.option("--nodes", default=10_000, show_default=True, help="For each move of those games.")
@click.option("--workers", help="Processes for each bot.")
def main(
    techniques: tuple[str, ...],
    positions: int,
    depth: int,
    fixed_depth: int,
    games: int,
    nodes: int,
    workers: str | None,
) -> None:
    sample = middle_games(positions)
    full = log_nodes(Engine(), sample, depth)
    flags = ["--workers", workers] if workers else []
    fixed = log_nodes(Engine(["rps"]), sample, fixed_depth)
    click.echo(
        f"Depth {depth} takes {np.exp(full.mean()):,.0f} nodes; "
        f"depth {fixed_depth} with rps=off takes {np.exp(fixed.mean()):,.0f}.\n\n"
        "| Technique | Nodes without ÷ with | The same with `rps=off` | Score with it | Elo |\n"
        "|---|---|---|---|---|"
    )
    for name in techniques or TECHNIQUES:
        saved = ratio(log_nodes(Engine([name]), sample, depth) - full)
        plain = "–"
        if name != "rps":
            plain = ratio(log_nodes(Engine(["rps", name]), sample, fixed_depth) - fixed)
        played = strength(name, nodes, games, flags) if games and name != "deepening" else "– | –"
        click.echo(f"| `{name}` | {saved} | {plain} | {played} |")


if __name__ == "__main__":
    main()
