"""Reading positions and moves as people and other programs write them."""

import re
from collections.abc import Iterable

import chess

from arena.games.chess.state import ChessState
from protocol.errors import ArenaError, printable

COUNTER = r"(?:^|;)\s*{}\s+(\d{{1,9}})\b"
CHECKS_LEFT = re.compile(r"(\d+\s+){0,2}\+?\d\+\d")
FAULTS = {
    chess.Status.PAWNS_ON_BACKRANK: "a pawn is on the first or last rank",
    chess.Status.OPPOSITE_CHECK: "the side that is not to move is in check",
    chess.Status.INVALID_EP_SQUARE: "no pawn has just passed its en passant square",
}
"""What would crash an engine. Other impossible positions, such as nine pawns, can be played."""


def read_position(text: str, *, chess960: bool) -> str:
    """Return the FEN of a line of FEN or EPD."""
    *fields, rest = f"{text.replace(';', ' ;', 1)} ;".split(maxsplit=4)
    if len(fields) < 4:
        raise ArenaError(
            f"cannot read {printable(text, 80)!r} as a position. "
            f"Write FEN or EPD, such as: {chess.STARTING_FEN}"
        )
    if CHECKS_LEFT.match(rest):
        raise ArenaError("the position counts checks, but the arena has no rules for three-check.")
    if counters := re.match(r"(\d{1,9})(?:\s+(\d{1,9}))?\s", rest):
        fields += counters.groups("1")
    else:
        for operation, default in (("hmvc", "0"), ("fmvn", "1")):
            found = re.search(COUNTER.format(operation), rest)
            fields.append(found[1] if found else default)
    try:
        board = chess.Board(" ".join(fields), chess960=chess960)
    except ValueError as error:
        raise ArenaError(f"cannot read the position: {printable(str(error), 160)}.") from None
    _check(board)
    return board.shredder_fen() if chess960 else board.fen()


def _check(board: chess.Board) -> None:
    if any(len(board.pieces(chess.KING, side)) != 1 for side in chess.COLORS):
        raise ArenaError("the position cannot be played: each side needs one king.")
    status = board.status()
    for flags, fault in FAULTS.items():
        if status & flags:
            raise ArenaError(f"the position cannot be played: {fault}.")
    if not board.chess960 and board.has_chess960_castling_rights():
        raise ArenaError("the position has the castling rights of Chess960. Add chess960=on.")


def read_move(board: chess.Board, word: str) -> str:
    """Return the action for a legal move in SAN or UCI notation, such as Nf3 or g1f3."""
    try:
        move = board.parse_san(word.removesuffix("+"))  # A double check may be written ++.
    except chess.AmbiguousMoveError:
        fault = "is ambiguous"
    except chess.IllegalMoveError:
        fault = f"is not legal for {chess.COLOR_NAMES[board.turn].title()}"
    except ValueError:
        fault = "cannot be read"
    else:
        if move:
            return board.uci(move)
        fault = "is a null move"
    raise ArenaError(f"move {board.fullmove_number}, {printable(word, 20)!r}, {fault}.")


def play_moves(state: ChessState, words: Iterable[str]) -> None:
    """Play moves in SAN or UCI notation."""
    for word in words:
        if not state.to_act:
            raise ArenaError(f"{printable(word, 20)!r} comes after the game's {state.ending}.")
        state.push(read_move(state.board, word))


def check_opening(fen: str, actions: Iterable[str], *, chess960: bool) -> None:
    """Refuse a deal from a file, unless the rules allow it just as it is written."""
    read_position(fen, chess960=chess960)
    state = ChessState(fen, chess960=chess960)
    for action in actions:
        if not state.to_act or action not in state.legal(state.to_act[0]):
            raise ArenaError(f"the opening's move {printable(str(action), 20)!r} is not legal.")
        state.push(action)
