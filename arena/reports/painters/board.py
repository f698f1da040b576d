"""What games on a board of eight by eight share: squares, marks, and a searcher's report."""

import re
from abc import abstractmethod

from arena.reports.drawing.canvas import Canvas, clipped
from arena.reports.drawing.palette import blend
from arena.reports.painters.base import Painter, Scene
from arena.reports.words import short
from protocol.records import Json

SQUARES = ("#b08a5a", "#c9a876")
BLACK, WHITE = "#14110d", "#ffffff"
MOVED, OFFERED, PLANNED = "#d2cd3c", "#3fae6a", "#12387a"
SIZES = ((6, 3), (4, 2), (3, 1))
"""The width and height of a square."""
PANEL = 11
MOVE = re.compile(r"([a-h][1-8])[-x]?([a-h][1-8])[qrbn]?")
Size = tuple[int, int]


class BoardPainter(Painter):
    """The board, with the last move and the mover's expected line, and a panel beside it."""

    @abstractmethod
    def rows(self, scene: Scene) -> list[str]:
        """Return the pieces as letters, from the eighth rank down. An empty square is a dot."""

    @abstractmethod
    def draw_piece(self, canvas: Canvas, x: int, y: int, size: Size, piece: str, wood: str) -> None:
        """Draw on a square of this size and colour."""

    @abstractmethod
    def side(self, seat: int) -> str:
        """Return what stands before a seat's name."""

    @abstractmethod
    def status(self, scene: Scene, width: int) -> tuple[str, list[str]]:
        """Return the last move with its number, and lines on how the game stands."""

    @abstractmethod
    def score(self, note: Json) -> tuple[str, float] | None:
        """Return the score in a bot's note, in words and as a number."""

    def line(self, scene: Scene) -> list[str]:
        """Return the moves that the mover expects next, as the panel shows them."""
        return expected_moves(scene)

    def is_turned(self, scene: Scene) -> bool:
        """Return whether the first rank is at the top."""
        return False

    def min_width(self, players: int) -> int:
        return 8 * 3 + 4 + PANEL

    def paint(self, canvas: Canvas, scene: Scene) -> None:
        fitting = [
            (across, down)
            for across, down in SIZES
            if 8 * across + 4 + PANEL <= canvas.width and 8 * down + 3 <= canvas.height
        ]
        across, down = size = fitting[0] if fitting else SIZES[-1]
        panel = min(max(canvas.width - 8 * across - 4, PANEL), 14)
        left = max(0, canvas.width - 8 * across - 4 - panel) // 2 + 3
        top = max(0, (canvas.height - 8 * down - 3) // 2) + 1
        self._draw_squares(canvas, scene, left, top, size)
        near = int(self.is_turned(scene))
        for seat, y in ((1 - near, top - 1), (near, top + 8 * down + 1)):
            side = self.side(seat)
            plate = self.nameplate(canvas, scene, seat, 8 * across + panel - len(side))
            canvas.write(canvas.put(left, y, side, canvas.palette.muted), y, *plate, bold=True)
        lines = self._panel(canvas, scene, panel)
        for row, (text, colour) in enumerate(lines[: 8 * down + 1]):
            canvas.put(left + 8 * across + 1, top + row, clipped(text, panel), colour)

    def _draw_squares(self, canvas: Canvas, scene: Scene, left: int, top: int, size: Size) -> None:
        (across, down), moves = size, scene.view["moves"]
        tints = dict.fromkeys(ends(moves[-1]) if moves else (), (MOVED, 0.85))
        if len(scene.picked) >= 2:
            tints |= {end: (OFFERED, 0.5) for move in scene.offers for end in ends(move)}
        tints |= dict.fromkeys(ends(scene.pointed), (OFFERED, 0.95))
        planned = list(enumerate(expected_moves(scene)[:9], start=1))
        marks = {end: str(step) for step, move in reversed(planned) for end in ends(move)[1:]}
        order = slice(None, None, -1 if self.is_turned(scene) else 1)
        files = "abcdefgh"[order]
        for row, (rank, pieces) in enumerate(zip("87654321"[order], self.rows(scene)[order])):
            y = top + row * down
            canvas.put(left - 2, y + (down - 1) // 2, rank, canvas.palette.muted)
            for column, piece in enumerate(pieces[order]):
                x, name = left + column * across, files[column] + rank
                wood = SQUARES[(row + column + 1) % 2]
                wood = blend(wood, *tints.get(name, (wood, 0)))
                canvas.fill(x, y, across, down, wood)
                if piece != ".":
                    self.draw_piece(canvas, x, y, size, piece, wood)
                canvas.put(x, y, marks.get(name, ""), PLANNED, wood, bold=True)
                canvas.target(x, y, across, down, name)
        for column, letter in enumerate(files):
            x = left + column * across + (across - 1) // 2
            canvas.put(x, top + 8 * down, letter, canvas.palette.muted)

    def _panel(self, canvas: Canvas, scene: Scene, width: int) -> list[tuple[str, str]]:
        palette, note = canvas.palette, scene.note
        last, status = self.status(scene, width)
        lines = [(last, palette.accent)] if last else []
        lines += [(line, palette.text) for line in status]
        if isinstance(depth := note.get("depth"), int):
            lines.append((f"depth {depth}", palette.muted))
        if isinstance(nodes := note.get("nodes"), int) and abs(nodes) < 1e15:
            lines.append((f"{short(float(f'{nodes:.2g}'))} nodes", palette.muted))
        if score := self.score(note):
            lines.append((score[0], palette.by_sign(score[1])))
        line = enumerate(self.line(scene), start=1)
        return lines + [(f"{step} {move}", palette.text) for step, move in line]


def expected_moves(scene: Scene) -> list[str]:
    """Return the searcher's expected line, after the move just played."""
    line = scene.note.get("pv")
    return [str(move) for move in line[1:30]] if isinstance(line, list) else []


def ends(move: str) -> tuple[str, ...]:
    """Return the two squares of a move, or none for anything else."""
    found = MOVE.fullmatch(move)
    return found.groups() if found else ()
