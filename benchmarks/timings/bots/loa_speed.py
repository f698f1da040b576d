"""Lines of Action on one core: perft beside OpenSpiel's from Python, and mia's nodes a second."""

import time
from collections.abc import Callable
from random import Random
from typing import Any

import click
import pyspiel

from arena.games.loa.openings import random_opening
from arena.games.loa.rules import START
from arena.games.loa.state import Board, positions_in
from benchmarks.ratios import compare, rate
from bots.mia.bits import signed
from bots.mia.board import set_up
from bots.mia.engine import Engine
from bots.mia.memory import new_memory
from bots.mia.settings import Limits
from bots.mia.weights import starting_values
from tests.bots.mia.perft import perft

PERFT = (1, 36, 1_244, 44_952, 1_563_208, 55_963_132)
ROUNDS = 5


def open_spiel_perft(state: Any, depth: int) -> int:
    """Count leaves as ours does: the last ply's moves are counted, and not made."""
    actions = state.legal_actions()
    if depth == 1:
        return len(actions)
    return sum(open_spiel_perft(state.child(action), depth - 1) for action in actions)


def leaves_a_second(count: Callable[[int], int], depth: int) -> Callable[[], float]:
    """Return a function that times a count, and checks it."""

    def checked() -> None:
        if (leaves := count(depth)) != PERFT[depth]:
            raise click.ClickException(f"perft({depth}) is {leaves:,}, not {PERFT[depth]:,}.")

    return rate(PERFT[depth], checked)


def nodes_per_second(nodes: int, games: int) -> float:
    """Return the rate over whole self-play games, with all that a turn costs the engine."""
    engine, params = Engine(), starting_values()
    searched, began = 0, time.perf_counter()
    for seed in range(games):
        board = Board(random_opening(Random(seed), 4))
        while board.to_act:
            result = engine.think(positions_in(board.view(0)), params, Limits(nodes))
            searched += result.nodes
            board.push(result.pv[0])
    return searched / (time.perf_counter() - began)


@click.command(help=__doc__)
@click.option("--nodes", default=250_000, show_default=True, help="The budget of each move.")
@click.option("--games", default=4, show_default=True)
def main(nodes: int, games: int) -> None:
    memory, own, enemy = new_memory(), signed(START.black), signed(START.white)
    set_up(memory, own, enemy)
    start = pyspiel.load_game("lines_of_action").new_initial_state()
    ours = leaves_a_second(lambda depth: perft(memory, own, enemy, 0, depth), 5)
    peer = leaves_a_second(lambda depth: open_spiel_perft(start, depth), 4)
    ours()  # Compiling is not timed.
    click.echo(f"Leaves of perft a second, over OpenSpiel's: {compare(ours, peer, ROUNDS)}")
    searched = compare(lambda: nodes_per_second(nodes, games), peer, 3)
    click.echo(f"mia's nodes a second, over OpenSpiel's leaves: {searched}")


if __name__ == "__main__":
    main()
