"""Von Neumann's poker, each card a bar from 0 to 1."""

from collections.abc import Sequence

from arena.games.von_neumann import ANTE, BET
from arena.reports.drawing.canvas import Canvas
from arena.reports.painters import cards
from arena.reports.painters.base import Painter, Scene
from arena.reports.words import amount


class VonNeumannPainter(Painter):
    def paint(self, canvas: Canvas, scene: Scene) -> None:
        view, actions = scene.view, scene.view["actions"]
        width, top = min(canvas.width, 52), max(0, (canvas.height - 11) // 2)
        cards.draw_felt(canvas, (canvas.width - width) // 2, top + 1, width, 9)
        near, length = next(iter(scene.views)), width - 18
        for seat, rows in ((1 - near, (0, 2, 3)), (near, (10, 8, 7))):
            canvas.centre(top + rows[0], *self.nameplate(canvas, scene, seat, width), bold=True)
            card = scene.views[seat]["card"] if seat in scene.views else None
            card = view["shown"][seat] if "shown" in view else card
            if card is None:
                canvas.centre(top + rows[1], ("╳" * 7, cards.PATTERN, cards.BACK))
            else:
                filled = round(card * length)
                canvas.centre(
                    top + rows[1],
                    (f" {card:.3f} ", cards.INK, cards.FACE),
                    (" " + "━" * filled, cards.GOLD),
                    ("─" * (length - filled), cards.FADED),
                )
            if seat < len(actions):
                canvas.centre(top + rows[2], (_verb(actions[:seat], actions[seat]), cards.CHALK))
        pot = 2 * ANTE + BET * (("raise" in actions) + (list(actions) == ["raise", "call"]))
        canvas.centre(top + 5, ("Pot ", cards.CHALK), (amount(pot), cards.GOLD), bold=True)

    def tell(self, before: Scene | None, scene: Scene) -> list[str]:
        view, actions = scene.view, scene.view["actions"]
        if before is None:
            own = [seat for seat in scene.views if len(scene.views) == 1]
            return [scene.says(seat, "hold", f"{view['card']:.3f}") for seat in own]
        seats = range(len(before.view["actions"]), len(actions))
        lines = [scene.says(seat, _verb(actions[:seat], actions[seat])) for seat in seats]
        shown = enumerate(view.get("shown", ()))
        return lines + [scene.says(seat, "show", f"{card:.3f}") for seat, card in shown]

    def label(self, action: str, scene: Scene) -> str:
        return _verb(scene.view["actions"], action).capitalize()


def _verb(earlier: Sequence[str], action: str) -> str:
    return action if earlier else {"call": "check", "raise": "bet"}[action]
