"""The chess board, seen from the side of a person who plays."""

import textwrap
from contextlib import suppress
from functools import lru_cache

import chess

from arena.reports.drawing.canvas import Canvas
from arena.reports.drawing.shapes import Symbol
from arena.reports.painters.base import Scene
from arena.reports.painters.board import BLACK, SIZES, WHITE, BoardPainter, Size, expected_moves
from protocol.records import Json
from protocol.turns import View

GLYPHS = dict(zip("kqrbnp", "♚♛♜♝♞♟"))
SHAPES = {
    "k": (" ▗▟▙▖ ", " ▟██▙ ", " ▟██▙ "),
    "q": (" ▖▗▖▗ ", " ▜██▛ ", " ▟██▙ "),
    "r": (" ▖▄▄▗ ", " ▜██▛ ", " ▟██▙ "),
    "b": ("  ▗▖  ", "  ▙▜  ", " ▗██▖ "),
    "n": ("  ▄▙  ", " ▀▜█▌ ", " ▗██▙ "),
    "p": ("      ", "  ▟▙  ", " ▗██▖ "),
}
"""The pieces, for the largest squares."""


class ChessPainter(BoardPainter):
    def rows(self, scene: Scene) -> list[str]:
        return str(_board(scene.view)).replace(" ", "").split("\n")

    def draw_piece(self, canvas: Canvas, x: int, y: int, size: Size, piece: str, wood: str) -> None:
        ink = WHITE if piece.isupper() else BLACK
        (across, down), glyph = size, GLYPHS[piece.lower()]
        rim = BLACK if piece.isupper() else ""
        with canvas.standing_for(Symbol(x + across / 2, y + down / 2, down, glyph, ink, rim)):
            if size == SIZES[0]:
                for row, text in enumerate(SHAPES[piece.lower()]):
                    canvas.put(x, y + row, text, ink, wood)
            else:
                canvas.put(x + 1, y + down // 2, glyph, ink, wood)

    def side(self, seat: int) -> str:
        return ("White ", "Black ")[seat]

    def is_turned(self, scene: Scene) -> bool:
        return scene.person == 1

    def status(self, scene: Scene, width: int) -> tuple[str, list[str]]:
        moves = _written(scene.view)
        return moves[-1] if moves else "", textwrap.wrap(scene.view["ending"] or "", width)

    def score(self, note: Json) -> tuple[str, float] | None:
        mate, score = note.get("mate"), note.get("score")
        if isinstance(mate, int) and 0 < abs(mate) < 1000:
            return f"{'mate' if mate > 0 else 'mated'} in {(abs(mate) + 1) // 2}", mate
        if isinstance(score, int | float) and abs(score) < 1e6:
            return f"score {score / 100:+z.2f}", score
        return None

    def line(self, scene: Scene) -> list[str]:
        board, line = _board(scene.view), []
        with suppress(ValueError):  # The line is the bot's word, and may not be legal.
            for move in expected_moves(scene):
                line.append(board.san_and_push(board.parse_uci(move)))
        return line

    def tell(self, before: Scene | None, scene: Scene) -> list[str]:
        moves, ending = _written(scene.view), scene.view["ending"]
        if before is None:
            words = [move.partition("... ")[2] or move for move in moves[1:]]
            return [" ".join(["Opening:", moves[0], *words])] if moves else []
        played = moves[len(before.view["moves"]) :]
        lines = [scene.says(int("..." in move), "play", move.split()[1]) for move in played]
        return [*lines, f"Ended by {ending}"] if ending else lines

    def label(self, action: str, scene: Scene) -> str:
        board = _board(scene.view)
        return f"{action:<6}{board.san(board.parse_uci(action))}"


def _board(view: View) -> chess.Board:
    return chess.Board(view["fen"], chess960=view["chess960"])


def _written(view: View) -> tuple[str, ...]:
    """Return each of a game's moves as people write it, such as ``2... Nc6``."""
    return _write(view["start"], tuple(view["moves"]), view["chess960"])


@lru_cache(maxsize=16)
def _write(start: str, moves: tuple[str, ...], chess960: bool) -> tuple[str, ...]:
    board, written = chess.Board(start, chess960=chess960), []
    for move in moves:
        number = f"{board.fullmove_number}{'.' if board.turn else '...'}"
        written.append(f"{number} {board.san_and_push(board.parse_uci(move))}")
    return tuple(written)
