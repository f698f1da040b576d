"""A game of chess in progress, which ends by the rules as fastchess applies them.

Engines may move every millisecond, so nothing here lists the legal moves unless it is asked to.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any

import chess

from arena.games.board import DRAW, REPETITIONS, BoardState
from protocol.turns import View

FIFTY_MOVES = 100
STRAIGHT = [chess.BB_RANKS[square >> 3] | chess.BB_FILES[square & 7] for square in chess.SQUARES]
DIAGONAL = [chess.BB_DIAG_ATTACKS[square][0] for square in chess.SQUARES]
"""The lines through each square."""
CELL = [9 * (7 - (square >> 3)) + (square & 7) for square in chess.SQUARES]
"""Each square's place in a FEN that has a dot for each empty one."""
GAPS = [(b"." * count, b"%d" % count) for count in range(8, 0, -1)]
MOVE = re.compile(r"([a-h][1-8])(?!\1)[a-h][1-8][qrbn]?")


class ChessState(BoardState):
    """Seat 0 is White, whoever moves first.

    ``play_on`` is for records of people's games: only checkmate and stalemate then end it.
    """

    def __init__(
        self, fen: str, moves: Sequence[str] = (), *, chess960: bool = False, play_on: bool = False
    ) -> None:
        self._play_on = play_on
        self.board = chess.Board(fen, chess960=chess960)
        self.actions = []
        self._cells = _cells(self.board)
        self._seen: Counter[str] = Counter()
        self._arrive()
        self.start = self.fen
        for move in moves:
            self.push(move)

    def legal(self, seat: int) -> Sequence[str]:
        return LegalMoves(self)

    def view(self, seat: int) -> View:
        return {
            "fen": self.fen,
            "start": self.start,
            "moves": self.actions.copy(),
            "chess960": self.board.chess960,
            "ending": self.ending,
        }

    def push(self, *actions: str) -> None:
        (action,) = actions
        board, cells, move = self.board, self._cells, _move(action)
        origin, target = move.from_square, move.to_square
        expected = board.occupied ^ 1 << origin | 1 << target
        self.actions.append(action)
        board.push(move)
        if move.promotion or board.occupied != expected:  # Castling, or a capture en passant.
            self._cells = _cells(board)
        else:
            cells[CELL[target]], cells[CELL[origin]] = cells[CELL[origin]], ord(".")
        self._arrive()

    def full_moves(self) -> int:
        return self.board.fullmove_number - 1

    def made_progress(self) -> bool:
        return self.board.halfmove_clock == 0

    def _arrive(self) -> None:
        """Write the new position down, and see whether it ends the game."""
        board = self.board
        castling = _castling_fen(board.clean_castling_rights(), board.chess960)
        passed = board.ep_square if board.has_legal_en_passant() else None
        target = "-" if passed is None else chess.SQUARE_NAMES[passed]
        pieces = self._cells
        for gap, count in GAPS:
            pieces = pieces.replace(gap, count)
        position = f"{pieces.decode()} {'w' if board.turn else 'b'} {castling} {target}"
        self.fen = f"{position} {board.halfmove_clock} {board.fullmove_number}"
        self._seen[position] += 1
        self.unpinned = _surely_unpinned(board)
        self.ending = _mate(board, self.unpinned)
        if self.ending != "checkmate" and not self._play_on:
            self.ending = _draw(board, self._seen[position]) or self.ending
        if self.ending is None:
            self.to_act = (0,) if board.turn else (1,)
        else:
            white = float(not board.turn) if self.ending == "checkmate" else DRAW
            self.payoffs = [white, 1 - white]
            self.to_act = ()


class LegalMoves(Sequence[str]):
    """The moves of one position. Testing one is far quicker than listing them all."""

    def __init__(self, state: ChessState) -> None:
        self._state, self._fen, self._unpinned = state, state.fen, state.unpinned

    def __contains__(self, action: object) -> bool:
        if not isinstance(action, str) or not MOVE.fullmatch(action):
            return False
        board, move = self._board(), _move(action)
        if self._unpinned >> move.from_square & 1 and move.to_square != board.ep_square:
            return board.is_pseudo_legal(move)
        if board.kings & chess.BB_SQUARES[move.from_square] and board.is_castling(move):
            return move in board.generate_castling_moves()  # is_legal takes e1h1 for e1g1.
        return board.is_legal(move)

    def __getitem__(self, index: Any) -> Any:
        return self._listed[index]

    def __iter__(self) -> Iterator[str]:
        return iter(self._listed)

    def __len__(self) -> int:
        return len(self._listed)

    def tolist(self) -> list[str]:
        """Return the moves as a list. The protocol's encoder looks for this method."""
        return self._listed

    @cached_property
    def _listed(self) -> list[str]:
        # Sorted, so that a seeded choice does not depend on the version of python-chess.
        return sorted(move.uci() for move in self._board().generate_legal_moves())

    def _board(self) -> chess.Board:
        board = self._state.board
        moved_on = self._state.fen is not self._fen
        return chess.Board(self._fen, chess960=board.chess960) if moved_on else board


def _surely_unpinned(board: chess.Board) -> chess.Bitboard:
    """Return pieces, the king aside, whose every move is legal unless it is en passant."""
    own, enemy = board.occupied_co[board.turn], board.occupied_co[not board.turn]
    king = (board.kings & own).bit_length() - 1
    if board.attackers_mask(not board.turn, king):
        return 0
    free = own & ~board.kings
    if STRAIGHT[king] & enemy & (board.rooks | board.queens):
        free &= ~STRAIGHT[king]
    if DIAGONAL[king] & enemy & (board.bishops | board.queens):
        free &= ~DIAGONAL[king]
    return free


def _mate(board: chess.Board, unpinned: chess.Bitboard) -> str | None:
    pawns = board.pawns & unpinned
    if (pawns << 8 if board.turn else pawns >> 8) & ~board.occupied:
        return None
    piece = (unpinned & ~pawns).bit_length() - 1
    if piece >= 0 and board.attacks_mask(piece) & ~board.occupied_co[board.turn]:
        return None
    if any(board.generate_legal_moves()):
        return None
    return "checkmate" if board.is_check() else "stalemate"


def _draw(board: chess.Board, occurrences: int) -> str | None:
    if board.halfmove_clock >= FIFTY_MOVES:
        return "fifty moves"
    if _lacks_material(board):
        return "insufficient material"
    return "repetition" if occurrences >= REPETITIONS else None


def _lacks_material(board: chess.Board) -> bool:
    """Return whether the kings have at most one minor piece, or two bishops of one colour."""
    if board.pawns | board.rooks | board.queens:
        return False
    if (count := (board.bishops | board.knights).bit_count()) < 2:
        return True
    dark = board.bishops & chess.BB_DARK_SQUARES
    return count == 2 and not board.knights and dark in (0, board.bishops)


_move = lru_cache(maxsize=None)(chess.Move.from_uci)


def _cells(board: chess.Board) -> bytearray:
    return bytearray(str(board).replace(" ", "").replace("\n", "/"), "ascii")


@lru_cache(maxsize=2**10)
def _castling_fen(rooks: int, chess960: bool) -> str:
    """Return the castling field: KQkq, or in Chess960 the rooks' files, as in HAha."""
    letters = "abcdefgh" if chess960 else "q------k"
    white, black = (
        "".join(letters[square & 7] for square in chess.scan_reversed(rooks & rank))
        for rank in (chess.BB_RANK_1, chess.BB_RANK_8)
    )
    return white.upper() + black or "-"
