"""The Lines of Action board, with the last move and the searcher's line."""

import re
import textwrap
from collections.abc import Sequence

from arena.games.loa.rules import COLOURS
from tui.drawing.canvas import Canvas, clipped
from tui.drawing.palette import blend
from tui.drawing.words import short
from tui.games.base import Painter, Scene

SQUARES = ("#b08a5a", "#c9a876")
PIECES = {"b": "#14110d", "w": "#ffffff"}
MOVED, OFFERED, PLANNED = "#d2cd3c", "#3fae6a", "#12387a"
SHAPES = {
    (6, 3): (" ▄▆▆▄ ", "▐████▌", " ▀▂▂▀ "),
    (4, 2): ("▗▆▆▖", "▝▂▂▘"),
    (3, 1): (" ● ",),
}
"""A piece, by the width and height of a square."""
INVERTED = "▂"
"""Drawn with its colours swapped, since Unicode's common blocks lack an upper three quarters."""
PANEL = 11
FORCED = 10_000
"""A searcher's score for a win is this, less the moves that it takes."""
MOVE = re.compile(r"([a-h][1-8])[-x]([a-h][1-8])")


class LoaPainter(Painter):
    def min_width(self, players: int) -> int:
        return 8 * 3 + 4 + PANEL

    def paint(self, canvas: Canvas, scene: Scene) -> None:
        fitting = [
            (across, down)
            for across, down in SHAPES
            if 8 * across + 4 + PANEL <= canvas.width and 8 * down + 3 <= canvas.height
        ]
        across, down = fitting[0] if fitting else (3, 1)
        panel = min(max(canvas.width - 8 * across - 4, PANEL), 14)
        left = max(0, canvas.width - 8 * across - 4 - panel) // 2 + 3
        top = max(0, (canvas.height - 8 * down - 3) // 2) + 1
        self._draw_squares(canvas, scene, left, top, across, down)
        for seat, y in ((1, top - 1), (0, top + 8 * down + 1)):
            side = COLOURS[seat] + " " if self.win_loss else ""
            plate = self.nameplate(canvas, scene, seat, 8 * across + panel - len(side))
            canvas.write(canvas.put(left, y, side, canvas.palette.muted), y, *plate, bold=True)
        lines = self._panel(canvas, scene, panel)
        for row, (text, colour) in enumerate(lines[: 8 * down + 1]):
            canvas.put(left + 8 * across + 1, top + row, clipped(text, panel), colour)

    def tell(self, before: Scene | None, scene: Scene) -> list[str]:
        moves, ending = scene.view["moves"], scene.view["ending"]
        if before is None:
            opening = (
                f"Opening: {' '.join(moves)}" if self.win_loss else f"After {len(moves)} moves"
            )
            return [opening] if moves else []
        if not self.win_loss:
            return super().tell(before, scene)
        played = list(enumerate(moves))[len(before.view["moves"]) :]
        lines = [scene.says(number % 2, "play", move) for number, move in played]
        return [*lines, f"Ended by {ending}"] if ending else lines

    def spelling(self, action: str) -> str:
        return "".join(_ends(action)) or action

    def _draw_squares(
        self, canvas: Canvas, scene: Scene, left: int, top: int, across: int, down: int
    ) -> None:
        view = scene.view
        tints = dict.fromkeys(_ends(view["moves"][-1]) if view["moves"] else (), (MOVED, 0.85))
        if len(scene.picked) >= 2:
            tints |= {end: (OFFERED, 0.5) for move in scene.offers for end in _ends(move)}
        tints |= dict.fromkeys(_ends(scene.pointed), (OFFERED, 0.95))
        planned = list(enumerate(_line(scene)[1:10], start=1))
        marks = {end: str(step) for step, move in reversed(planned) for end in _ends(move)[1:]}
        for row, pieces in enumerate(view["board"]):
            y = top + row * down
            canvas.put(left - 2, y + (down - 1) // 2, str(8 - row), canvas.palette.muted)
            for column, piece in enumerate(pieces):
                x, name = left + column * across, f"{'abcdefgh'[column]}{8 - row}"
                wood = SQUARES[(row + column + 1) % 2]
                wood = blend(wood, *tints.get(name, (wood, 0)))
                canvas.fill(x, y, across, down, wood)
                if piece in PIECES:
                    _draw_piece(canvas, x, y, SHAPES[across, down], PIECES[piece], wood)
                canvas.put(x, y, marks.get(name, ""), PLANNED, bold=True)
                canvas.target(x, y, across, down, name)
        for column, letter in enumerate("abcdefgh"):
            x = left + column * across + (across - 1) // 2
            canvas.put(x, top + 8 * down, letter, canvas.palette.muted)

    def _panel(self, canvas: Canvas, scene: Scene, width: int) -> list[tuple[str, str]]:
        palette, view, note = canvas.palette, scene.view, scene.note
        lines = (
            [(f"{len(view['moves'])}. {view['moves'][-1]}", palette.accent)]
            if view["moves"]
            else []
        )
        if view["ending"]:
            lines += [(line, palette.text) for line in textwrap.wrap(view["ending"], width)]
        elif "task" in view and scene.to_act:
            task = "to judge" if view["task"] == "score" else f"{COLOURS[view['turn']]} moves"
            lines.append((task, palette.text))
        if isinstance(depth := note.get("depth"), int):
            lines.append((f"depth {depth}", palette.muted))
        if isinstance(nodes := note.get("nodes"), int) and abs(nodes) < 1e15:
            lines.append((f"{short(float(f'{nodes:.2g}'))} nodes", palette.muted))
        if isinstance(score := note.get("score"), int | float) and abs(score) <= FORCED:
            forced = f"{'win' if score > 0 else 'loss'} in {FORCED - abs(score):g}"
            text = forced if abs(score) > 0.9 * FORCED else f"score {score:+zg}"
            lines.append((text, palette.by_sign(score)))
        line = enumerate(_line(scene)[1:], start=1)
        return lines + [(f"{step} {move}", palette.text) for step, move in line]


def _draw_piece(canvas: Canvas, x: int, y: int, shape: Sequence[str], ink: str, wood: str) -> None:
    for row, text in enumerate(shape):
        for column, char in enumerate(text):
            canvas.put(
                x + column, y + row, char, *((wood, ink) if char == INVERTED else (ink, wood))
            )


def _line(scene: Scene) -> list[str]:
    """Return the searcher's expected line, which starts with the move just played."""
    line = scene.note.get("pv")
    return [str(move) for move in line[:30]] if isinstance(line, list) else []


def _ends(move: str) -> tuple[str, ...]:
    found = MOVE.fullmatch(move)
    return found.groups() if found else ()
