"""A match's figures, as a column beside its chart."""

import textwrap

from arena.mirror import match_summary, point_of
from arena.stats.tally import MIN_SETS
from protocol.errors import printable
from protocol.records import MatchSummary, Run
from tui.drawing.canvas import Canvas, clipped
from tui.drawing.words import count, duration, estimate, half_width, short
from tui.sources.summaries import verdict
from tui.widgets.picture import Picture


class MatchStandings(Picture):
    run: Run | None = None
    even = 0.0
    """The payoff of a bot that is neither ahead nor behind."""

    def show(self, run: Run, even: float) -> None:
        if (run, even) != (self.run, self.even):
            self.run, self.even = run, even
            self.redraw()

    def draw(self, canvas: Canvas) -> None:
        if not self.run or not (summary := match_summary(self.run)):
            return
        palette, point, width = canvas.palette, point_of(summary), canvas.width
        entrants = list(range(len(summary.bots)))
        columns = 1 + (len(entrants) > canvas.height)
        if len(entrants) > 2:
            entrants.sort(key=lambda entrant: -point.means[entrant])
        for place, entrant in enumerate(entrants[: columns * canvas.height]):
            column, y = divmod(place, canvas.height)
            mean, half = point.means[entrant], half_width(point.stderrs[entrant], summary.sets)
            figure = estimate(mean, half if columns == 1 else None, signed=not self.even)
            clear = half is not None and abs(mean - self.even) > half
            ink = palette.by_sign(mean - self.even) if clear else palette.text
            x, room = column * (width // columns + 1), width // columns - (columns - 1)
            name = clipped(summary.bots[entrant].name, room - len(figure) - 1)
            canvas.put(x, y, name, palette.nth(entrant), bold=True)
            canvas.put(x + room - len(figure), y, figure if summary.sets else "", ink)
        said = textwrap.wrap(printable(verdict(self.run), 600), max(width, 10))
        lines = [(line, palette.bad if self.run.error else palette.text) for line in said]
        lines += [(clipped(line, width), palette.muted) for line in _facts(summary)]
        top = len(entrants) + (len(entrants) + len(lines) < canvas.height)
        for y, (line, ink) in enumerate(lines, start=top):
            canvas.put(0, y, line, ink)


def _facts(summary: MatchSummary) -> list[str]:
    facts = [count(summary.games, "game")]
    if summary.seconds > 0:
        rate = short(float(f"{summary.games / summary.seconds:.2g}"))
        facts[0] += f" in {duration(summary.seconds)}, {rate}/s"
    test, first = dict(summary.test or {}), summary.bots[0]
    if isinstance(elo := test.get("elo"), int | float):
        margin = test.get("elo_margin")
        facts.append(f"Elo {elo:+.0f}" + (f" ± {margin:.0f}" if isinstance(margin, float) else ""))
    if forfeits := sum(bot.forfeits for bot in summary.bots):
        facts.append(count(forfeits, "forfeit"))
    cut = first.adjusted_variance_cut or first.variance_cut or 0
    if cut >= 1.05 and summary.sets >= MIN_SETS:
        facts.append(f"Variance cut {cut:,.1f} times")
    return facts
