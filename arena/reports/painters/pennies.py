"""Matching pennies: a coin for each seat."""

from arena.reports.drawing.canvas import Canvas
from arena.reports.painters import cards
from arena.reports.painters.base import OneMovePainter, Scene

COIN = ("  ▄▄███▄▄  ", " █████████ ", " █████████ ", " ▀███████▀ ", "    ▀▀▀    ")


class PenniesPainter(OneMovePainter):
    key = "coins"

    def paint(self, canvas: Canvas, scene: Scene) -> None:
        palette, coins = canvas.palette, scene.view["coins"]
        room, top = min(canvas.width // 2, 26), max(0, (canvas.height - 9) // 2)
        for seat, aim in enumerate(("wants a match", "wants none")):
            x = canvas.width // 2 + (2 * seat - 1) * (room // 2)
            canvas.centre(top, *self.nameplate(canvas, scene, seat, room - 1), x=x, bold=True)
            canvas.centre(top + 1, (aim, palette.muted), x=x)
            side = coins[seat] if coins else "?"
            metal = {"heads": cards.GOLD, "tails": "#d7925a"}.get(side, "#a8adb8")
            for row, text in enumerate(COIN):
                canvas.centre(top + 3 + row, (text, metal), x=x)
            canvas.centre(top + 5, (side, cards.INK, metal), x=x, bold=True)
