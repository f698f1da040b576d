"""Drawing openings at random."""

from random import Random

from arena.games.loa.rules import Bitboard, Position, squares
from arena.games.loa.state import Board

TEMPO = 0.1
"""What having the move is worth in spread: about half of what one good move gains."""
MAX_LEAD = 0.15


def random_opening(rng: Random, length: int) -> list[str]:
    """Draw quiet moves that leave the two sides about equally gathered."""
    while True:
        board = Board()
        while board.to_act and len(board.actions) < length:
            moves = board.position.moves()
            board.push(rng.choice([move for move in moves if "x" not in move] or moves))
        if board.to_act and abs(lead(board.position)) <= MAX_LEAD:
            return board.actions


def lead(position: Position) -> float:
    """Return how much more gathered the side to move is than the other, its move included."""
    return spread(position[1 - position.turn]) - spread(position[position.turn]) + TEMPO


def spread(pieces: Bitboard) -> float:
    """Return the pieces' mean distance from their centre of mass, in king moves."""
    places = [divmod(square, 8) for square in squares(pieces)]
    count = len(places)
    ranks, files = map(sum, zip(*places))
    total: int = sum(max(abs(count * r - ranks), abs(count * f - files)) for r, f in places)
    return total / count**2
