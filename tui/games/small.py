"""The games of a move or two: matrices, matching pennies and von Neumann's poker."""

from collections.abc import Sequence

from arena.games.matrix import Matrix
from arena.games.von_neumann import ANTE, BET
from tui.canvas import Canvas, clipped
from tui.games import cards
from tui.games.base import Painter, Scene
from tui.palette import blend
from tui.words import amount

COIN = ("  ▄▄███▄▄  ", " █████████ ", " █████████ ", " ▀███████▀ ", "    ▀▀▀    ")


class AtOnce(Painter):
    """A game of one simultaneous move, which the view holds under ``key``."""

    key: str

    def tell(self, before: Scene | None, scene: Scene) -> list[str]:
        return [scene.says(seat, "play", move) for seat, move in enumerate(scene.view[self.key])]


class Coins(AtOnce):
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


class Grid(AtOnce):
    """As much of the table as fits, around the cell that was chosen or is pointed at."""

    key = "actions"

    def __init__(self, game: Matrix) -> None:
        self._game = game
        texts = [*game.names[1], *(amount(payoff) for row in game.payoffs for payoff in row)]
        self._cell = min(12, max(5, *map(len, texts)) + 1)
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


class Gauges(Painter):
    """Von Neumann's poker, each card a bar from 0 to 1."""

    def paint(self, canvas: Canvas, scene: Scene) -> None:
        view, actions = scene.view, scene.view["actions"]
        width, top = min(canvas.width, 52), max(0, (canvas.height - 11) // 2)
        canvas.paste((canvas.width - width) // 2, top + 1, cards.felt(width, 9, canvas.palette))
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
