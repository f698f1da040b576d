"""Campaign: each side's forces, and how it split them in each round."""

from arena.games.campaign import Battle, Campaign, roles
from arena.reports.drawing.canvas import Canvas, Span
from arena.reports.drawing.palette import Palette
from arena.reports.painters.base import Painter, Scene

SIDES = ("Blue", "Red")
GLYPHS = "■●▲"
ROLES = ("defence", "profit", "attack")
HEAD_ROWS = 5


class CampaignPainter(Painter):
    def __init__(self, game: Campaign) -> None:
        super().__init__(game)
        self._game = game

    def paint(self, canvas: Canvas, scene: Scene) -> None:
        palette, view, game = canvas.palette, scene.view, self._game
        column = (min(canvas.width, 64) - 4) // 2
        pitch = 2 if canvas.height >= HEAD_ROWS + 2 * game.rounds + 3 else 1
        rows = max(1, min(game.rounds, (canvas.height - HEAD_ROWS - 2) // pitch))
        left = (canvas.width - 2 * column - 4) // 2
        top = max(0, (canvas.height - HEAD_ROWS - pitch * rows - 2) // 2)
        rounds = self._rounds(scene)
        first = max(0, min(len(rounds) + 1, game.rounds) - rows)
        for seat in (0, 1):
            x, units, profit = left + 4 + seat * column, view["units"][seat], view["profit"][seat]
            colour = palette.nth(scene.entrants[seat])
            canvas.write(x, top, *self.nameplate(canvas, scene, seat, column - 1), bold=True)
            canvas.put(x, top + 1, SIDES[seat], palette.muted)
            if 2 * game.units < column:
                lost = "○ " * (game.units - units)
                canvas.write(x, top + 2, ("◆ " * units, colour), (lost, palette.line))
            else:
                canvas.put(x, top + 2, f"◆ {units} of {game.units}", colour)
            total = f"{units} + {profit} profit = "
            total = total if len(total) + 3 < column else f"{units}+{profit}● = "
            canvas.write(x, top + 3, (total, palette.muted), (str(units + profit), palette.text))
            for row, (actions, losses) in enumerate(rounds[first : first + rows]):
                spans = self._allocation(palette, actions[seat], column - 4)
                spans.append((f"−{losses[seat]}" if losses[seat] else "", palette.text))
                canvas.write(x, top + HEAD_ROWS + pitch * row, *spans)
        canvas.put(left, top + HEAD_ROWS - 1, "─" * (2 * column + 4), palette.line)
        for row in range(rows):
            now = first + row == len(rounds) and not scene.payoffs
            y, colour = top + HEAD_ROWS + pitch * row, palette.accent if now else palette.muted
            canvas.put(left, y, f"{first + row + 1:>2}", colour)
            if now and scene.pointed:
                x = left + 4 + next(iter(scene.views)) * column
                canvas.write(x, y, *self._allocation(palette, scene.pointed, column - 4))
        y = top + HEAD_ROWS + pitch * (rows - 1) + 1
        canvas.put(left, y, "─" * (2 * column + 4), palette.line)
        legend = zip(GLYPHS, ROLES, _colours(palette))
        canvas.centre(y + 1, *((f" {glyph} {role} ", colour) for glyph, role, colour in legend))

    def tell(self, before: Scene | None, scene: Scene) -> list[str]:
        lines = []
        told = len(before.view["actions"]) // 2 if before else 0
        for actions, losses in self._rounds(scene)[told:]:
            lines += [scene.says(seat, "play", action) for seat, action in enumerate(actions)]
            lines += [
                scene.says(seat, "lose", str(lost)) for seat, lost in enumerate(losses) if lost
            ]
        return lines

    def label(self, action: str, scene: Scene) -> str:
        return "  ".join(f"{units} {role[:3]}" for units, role in zip(roles(action), ROLES))

    def spelling(self, action: str) -> str:
        return action.replace(",", "") if self._game.units < 10 else action

    def _rounds(self, scene: Scene) -> list[tuple[tuple[str, str], list[int]]]:
        """Return both sides' actions and losses in each round so far."""
        battle = Battle((self._game.units,) * 2, (0, 0), self._game.rounds)
        actions, rounds = scene.view["actions"], []
        for pair in zip(actions[::2], actions[1::2]):
            before = battle.units
            battle.push(*pair)
            rounds.append((pair, [had - has for had, has in zip(before, battle.units)]))
        return rounds

    def _allocation(self, palette: Palette, action: str, width: int) -> list[Span]:
        parts = zip(roles(action), GLYPHS, _colours(palette))
        if 2 * self._game.units <= width:
            return [(f"{glyph} " * units, colour) for units, glyph, colour in parts]
        return [(f"{units}{glyph} ", colour) for units, glyph, colour in parts]


def _colours(palette: Palette) -> tuple[str, str, str]:
    return palette.good, palette.accent, palette.bad
