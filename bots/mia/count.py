"""Counting the starting category weights from games: ``python -m bots.mia.count``."""

from collections.abc import Iterable

import click
import numpy as np
from numpy.typing import NDArray

from arena.files.writing import check_writable
from arena.formats.paramfile import write_values
from arena.games.loa.game import RANDOM_MOVES
from arena.games.loa.openings import read_games
from arena.games.loa.rules import START
from arena.kernels.jit import leaf
from bots.mia.bits import centre_of_mass, signed
from bots.mia.board import legal_moves, move_name, set_up
from bots.mia.categories import CATEGORIES, costs_from_counts
from bots.mia.memory import Memory, new_memory
from bots.mia.ordering import category
from protocol.errors import ArenaError


@leaf
def categorise(m: Memory, own: int, enemy: int) -> int:
    """List the moves in ``m.moves[0]`` and their categories in ``m.moves[1]``; return how many."""
    set_up(m, own, enemy)
    found = legal_moves(m, own, 0)
    for index in range(found):
        m.moves[1, index] = category(m, enemy, centre_of_mass(own), m.moves[0, index])
    return found


def count_moves(games: Iterable[str], skip: int) -> NDArray[np.int64]:
    """Return how many moves of each category were played, and how many could have been."""
    memory = new_memory()
    counts = np.zeros((2, len(CATEGORIES)), np.int64)
    for game in games:
        position = START
        for number, played in enumerate(game.split()):
            if number >= skip:
                own, enemy = position[position.turn], position[1 - position.turn]
                found = categorise(memory, signed(own), signed(enemy))
                for move, kind in zip(*memory["moves"][:2, :found].tolist()):
                    counts[:, kind] += move_name(move, position) == played, 1
            position = position.after(played)
    return counts


@click.command()
@click.argument("games")
@click.option("--out", required=True, metavar="FILE", help="The parameter file to write.")
@click.option("--skip", default=RANDOM_MOVES, show_default=True, help="Opening moves to leave out.")
def count(games: str, out: str, skip: int) -> None:
    """Count mia's category weights from GAMES, exported as JSON lines or written a game a line."""
    try:
        check_writable(out)
        played, available = count_moves(read_games(games, may_end=True), skip)
        if not played.any():
            raise ArenaError(f"{games} has no game of more than {skip} moves.")
        costs = costs_from_counts(played, available).round(2).tolist()
        write_values(out, {"categories": costs}, {"game": "loa", "bot": "mia"})
    except ArenaError as error:
        raise click.ClickException(str(error)) from None
    click.echo(f"Counted {played.sum():,} moves, in {np.count_nonzero(available)} categories.")


if __name__ == "__main__":
    count()
