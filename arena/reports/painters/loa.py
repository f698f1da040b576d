"""The Lines of Action board."""

import textwrap

from arena.games.loa.rules import COLOURS
from arena.reports.drawing.canvas import Canvas
from arena.reports.drawing.shapes import Box
from arena.reports.painters.base import Scene
from arena.reports.painters.board import BLACK, WHITE, BoardPainter, Size, ends
from protocol.records import Json

SHAPES = {
    (6, 3): (" ▄▆▆▄ ", "▐████▌", " ▀▂▂▀ "),
    (4, 2): ("▗▆▆▖", "▝▂▂▘"),
    (3, 1): (" ● ",),
}
"""A piece, by the width and height of a square."""
INVERTED = "▂"
"""Drawn with its colours swapped, since Unicode's common blocks lack an upper three quarters."""
FORCED = 10_000
"""A searcher's score for a win is this, less the moves that it takes."""


class LoaPainter(BoardPainter):
    def rows(self, scene: Scene) -> list[str]:
        return list(scene.view["board"])

    def draw_piece(self, canvas: Canvas, x: int, y: int, size: Size, piece: str, wood: str) -> None:
        ink = WHITE if piece == "w" else BLACK
        across, down = size
        disc = Box(x + across / 8, y + down / 8, across * 0.75, down * 0.75, ink, across, BLACK)
        with canvas.standing_for(disc):
            for row, text in enumerate(SHAPES[size]):
                for column, char in enumerate(text):
                    colours = (wood, ink) if char == INVERTED else (ink, wood)
                    canvas.put(x + column, y + row, char, *colours)

    def side(self, seat: int) -> str:
        return COLOURS[seat] + " " if self.win_loss else ""

    def status(self, scene: Scene, width: int) -> tuple[str, list[str]]:
        view = scene.view
        last = f"{len(view['moves'])}. {view['moves'][-1]}" if view["moves"] else ""
        if not view["ending"] and "task" in view and scene.to_act:
            return last, [
                "to judge" if view["task"] == "score" else f"{COLOURS[view['turn']]} moves"
            ]
        return last, textwrap.wrap(view["ending"] or "", width)

    def score(self, note: Json) -> tuple[str, float] | None:
        if not isinstance(score := note.get("score"), int | float) or not abs(score) <= FORCED:
            return None
        forced = f"{'win' if score > 0 else 'loss'} in {FORCED - abs(score):g}"
        return forced if abs(score) > 0.9 * FORCED else f"score {score:+zg}", score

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
        return "".join(ends(action)) or action
