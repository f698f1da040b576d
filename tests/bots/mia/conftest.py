from random import Random

import pytest

from arena.games.loa.state import Board


@pytest.fixture(scope="session")
def random_positions():
    """Unfinished positions from random games, from full boards down to a few pieces."""
    rng = Random(5)
    positions = []
    for _ in range(12):
        board = Board()
        while board.to_act:
            positions.append(board.position)
            board.push(rng.choice(board.position.moves()))
    return positions
