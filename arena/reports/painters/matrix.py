"""A matrix game's table of payoffs."""

from arena.games.matrix import Matrix
from arena.reports.drawing.canvas import Canvas, clipped
from arena.reports.drawing.palette import blend
from arena.reports.painters import cards
from arena.reports.painters.base import OneMovePainter, Scene
from arena.reports.words import amount

MAX_CELL = 14
"""Wide enough for any payoff. Only names are cut."""


class MatrixPainter(OneMovePainter):
    """As much of the table as fits, around the cell that was chosen or is pointed at."""

    key = "actions"

    def __init__(self, game: Matrix) -> None:
        super().__init__(game)
        self._game = game
        texts = [*game.names[1], *(amount(payoff) for row in game.payoffs for payoff in row)]
        self._cell = min(MAX_CELL, max(5, *map(len, texts)) + 1)
        self._margin = min(12, max(map(len, game.names[0])) + 1)

    def paint(self, canvas: Canvas, scene: Scene) -> None:
        palette, names, cell = canvas.palette, self._game.names, self._cell
        moves = dict(enumerate(scene.view["actions"]))
        if scene.pointed:
            moves = {next(iter(scene.views)): scene.pointed}
        chosen = [names[seat].index(moves[seat]) if seat in moves else None for seat in (0, 1)]
        rows = _window(len(names[0]), canvas.height - 5, chosen[0])
        columns = _window(len(names[1]), (canvas.width - self._margin) // cell, chosen[1])
        left = (canvas.width - self._margin - cell * len(columns)) // 2 + self._margin
        top = max(0, (canvas.height - len(rows) - 5) // 2)
        colours = [palette.nth(entrant) for entrant in scene.entrants]
        for seat, (side, shown) in enumerate((("rows", rows), ("columns", columns))):
            if len(shown) < len(names[seat]):
                side += f" {shown[0] + 1}–{shown[-1] + 1} of {len(names[seat])}"
            plate = self.nameplate(canvas, scene, seat, canvas.width - len(side) - 2)
            canvas.centre(top + seat, (f"{side}: ", palette.muted), *plate)
        for x, column in zip(range(left, canvas.width, cell), columns):
            canvas.put(x, top + 3, clipped(names[1][column], cell - 1).rjust(cell - 1), colours[1])
        for y, row in enumerate(rows, start=top + 4):
            canvas.put(left - self._margin, y, clipped(names[0][row], self._margin - 1), colours[0])
            for x, column in zip(range(left, canvas.width, cell), columns):
                ink, ground = palette.text, palette.panel
                if [row, column] == chosen:
                    ink, ground = cards.INK, cards.GOLD
                elif row == chosen[0] or column == chosen[1]:
                    ground = blend(ground, colours[row != chosen[0]], 0.3)
                payoff = clipped(amount(self._game.payoffs[row][column]), cell - 1)
                canvas.put(x, y, payoff.rjust(cell - 1) + " ", ink, ground)
                if len(scene.views) == 1:
                    seat = next(iter(scene.views))
                    canvas.target(x, y, cell, 1, names[seat][(row, column)[seat]])
        canvas.centre(top + 4 + len(rows), ("payoffs to the rows", palette.muted))


def _window(total: int, room: int, about: int | None) -> range:
    room = max(1, min(room, total))
    start = max(0, min((about or 0) - room // 2, total - room))
    return range(start, start + room)
