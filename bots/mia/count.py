"""Counting the starting category weights from games."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from arena.games.loa.rules import START
from arena.kernels.jit import leaf
from bots.mia.bits import centre_of_mass, signed
from bots.mia.board import legal_moves, move_name, set_up
from bots.mia.categories import CATEGORIES
from bots.mia.memory import Memory, new_memory
from bots.mia.ordering import category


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
