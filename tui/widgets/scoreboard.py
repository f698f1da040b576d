"""What a person and the bots have won so far."""

from collections.abc import Sequence

from rich.text import Text

from arena.reports.drawing.palette import PALETTES
from arena.reports.words import amount, count
from arena.stats.intervals import Scores
from tui.widgets.caption import Caption, titled
from tui.widgets.words import plain

ROWS = 6
"""How many there is room for below the game."""


class Scoreboard(Caption):
    def __init__(self, names: Sequence[str], *, win_loss: bool) -> None:
        super().__init__(id="winnings", classes="panel fitted")
        self.results = [Scores() for _ in names]
        self._names, self._win_loss = names, win_loss

    def redraw(self, column_width: int | None) -> None:
        """List the totals. Given a width, those that do not fit go on in further columns."""
        palette, win_loss, played = PALETTES[self.app.theme], self._win_loss, self.results[0].count
        lines = []
        for entrant, (name, results) in enumerate(zip(self._names, self.results)):
            total = round(results.mean * results.count, 9)
            ink = palette.by_sign(total - 0.5 * played * win_loss)
            figure = Text(f"{amount(total, signed=not win_loss):>7}  ", f"bold {ink}")
            lines.append(figure + plain(name, f"not bold {palette.nth(entrant)}"))
        if column_width is not None and len(lines) > ROWS:
            for line in lines:
                line.truncate(column_width, overflow="ellipsis", pad=True)
            lines = [Text().join(lines[row::ROWS]) for row in range(ROWS)]
        titled(self, f"{'Points' if win_loss else 'Winnings'}, {count(played, 'game')}")
        self.show(Text("\n").join(lines))
