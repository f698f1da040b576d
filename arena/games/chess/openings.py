"""Drawing openings at random: quiet developing moves, after which nothing can be won at once."""

from math import exp
from random import Random

import chess

from arena.games.base import Deal

VALUES = {chess.PAWN: 1, chess.KNIGHT: 3, chess.BISHOP: 3, chess.ROOK: 5, chess.QUEEN: 9}
EAGERNESS = {
    chess.PAWN: 1.0,
    chess.KNIGHT: 0.12,
    chess.BISHOP: 0.12,
    chess.QUEEN: 0.015,
    chess.ROOK: 0.005,
    chess.KING: 0.0001,
}
PAWN_FILES = (0.25, 0.3, 1.2, 2.5, 2.5, 0.1, 0.3, 0.25)
SECOND_MOVE = 0.04
"""How much less readily a piece or pawn is moved again."""


def random_deal(rng: Random, plies: int, *, chess960: bool) -> Deal:
    """Return a starting position, and so many moves from it."""
    start = chess.Board.from_chess960_pos(rng.randrange(960)) if chess960 else chess.Board()
    fen = start.shredder_fen() if chess960 else start.fen()
    while True:
        board = start.copy()
        while len(board.move_stack) < plies and _push_quiet_move(rng, board):
            pass
        if len(board.move_stack) == plies and not _has_strong_check(board):
            return {"fen": fen, "opening": [move.uci() for move in board.move_stack]}


def _push_quiet_move(rng: Random, board: chess.Board) -> bool:
    """Play a move that gives no check and leaves nothing to be won, if there is one."""
    moves = sorted(board.generate_legal_moves(to_mask=~board.occupied), key=chess.Move.uci)
    weights = [_weight(board, move) for move in moves]
    while moves:
        (index,) = rng.choices(range(len(moves)), weights)
        move, _ = moves.pop(index), weights.pop(index)
        if not board.is_en_passant(move):
            board.push(move)
            if not board.is_check() and not _can_win_material(board, board.turn):
                return True
            board.pop()
    return False


def _weight(board: chess.Board, move: chess.Move) -> float:
    kind = board.piece_type_at(move.from_square) or chess.PAWN
    moved = any(earlier.to_square == move.from_square for earlier in board.move_stack)
    weight = EAGERNESS[kind] * (SECOND_MOVE if moved else 1.0)
    if kind == chess.PAWN:
        return weight * PAWN_FILES[chess.square_file(move.from_square)]
    return weight * exp(_off_centre(move.from_square) - _off_centre(move.to_square))


def _off_centre(square: chess.Square) -> float:
    return abs(chess.square_file(square) - 3.5) + abs(chess.square_rank(square) - 3.5)


def _can_win_material(board: chess.Board, side: chess.Color) -> bool:
    """Return whether a side attacks something dearer, or more often than it is defended."""
    for square in chess.scan_forward(board.occupied_co[not side] & ~board.kings):
        if attackers := board.attackers_mask(side, square):
            defenders = board.attackers_mask(not side, square)
            cheapest = min(_value(board, each) for each in chess.scan_forward(attackers))
            if cheapest < _value(board, square) or attackers.bit_count() > defenders.bit_count():
                return True
    return False


def _value(board: chess.Board, square: chess.Square) -> int:
    return VALUES.get(board.piece_type_at(square) or chess.KING, 100)


def _has_strong_check(board: chess.Board) -> bool:
    """Return whether the side to move can mate, or give check while attacking something else."""
    side = board.turn
    for move in list(board.legal_moves):
        board.push(move)
        strong = board.is_check() and (board.is_checkmate() or _can_win_material(board, side))
        board.pop()
        if strong:
            return True
    return False
