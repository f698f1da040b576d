"""A match's figures, as a column beside its chart."""

from arena.reports.drawing.canvas import Canvas, distinct
from arena.reports.match import elo_with_interval, judged
from arena.reports.words import count, duration, short, with_interval
from arena.stats.spread import MIN_SETS
from protocol.records import MatchSummary, Standing
from tui.sources.overview import RunOverview
from tui.widgets.picture import Picture
from tui.widgets.words import wrapped


class MatchStandings(Picture):
    overview: RunOverview | None = None
    even = 0.0
    """The payoff of a bot that is neither ahead nor behind."""

    def show(self, overview: RunOverview, even: float) -> None:
        if (overview, even) != (self.overview, self.even):
            self.overview, self.even = overview, even
            self.redraw()

    def draw(self, canvas: Canvas) -> None:
        if not self.overview or not isinstance(summary := self.overview.summary, MatchSummary):
            return
        palette, width, rows = canvas.palette, canvas.width, len(summary.bots)
        self._draw_bots(canvas, summary)
        lines = [(line, palette.bad) for line in _forfeits(summary.bots, width)]
        ink = palette.bad if self.overview.run.error else palette.text
        room = canvas.height - rows - len(lines)
        lines += [
            (line, ink) for line in wrapped(self.overview.report.verdict, width, max(room, 1))
        ]
        lines += [(fact, palette.muted) for fact in _facts(summary) if len(fact) <= width]
        for y, (line, ink) in enumerate(lines, start=rows + (rows + len(lines) < canvas.height)):
            canvas.put(0, y, line, ink)

    def _draw_bots(self, canvas: Canvas, summary: MatchSummary) -> None:
        """Draw a row for each bot, or two columns without intervals where they are too many."""
        palette, results = canvas.palette, [judged(bot) for bot in summary.bots]
        entrants = list(range(len(results)))
        if len(entrants) > 2:
            entrants.sort(key=lambda entrant: -results[entrant][0])
        columns = 1 + (len(entrants) > canvas.height)
        room = canvas.width // columns - (columns - 1)
        figures = [
            with_interval(mean, interval if columns == 1 else None, signed=not self.even)
            for mean, interval in results
        ]
        names = distinct([bot.name for bot in summary.bots], room - max(map(len, figures)) - 1)
        for place, entrant in enumerate(entrants[: columns * canvas.height]):
            column, y = divmod(place, canvas.height)
            x, (mean, interval) = column * (canvas.width // columns + 1), results[entrant]
            clear = interval and not interval[0] <= self.even <= interval[1]
            ink = palette.by_sign(mean - self.even) if clear else palette.text
            canvas.put(x, y, names[entrant], palette.nth(entrant), bold=True)
            if summary.sets:
                canvas.put(x + room - len(figures[entrant]), y, figures[entrant], ink)


def _forfeits(bots: list[Standing], width: int) -> list[str]:
    """Return a line for each bot that forfeited, the worst first."""
    worst = sorted((bot for bot in bots if bot.forfeits), key=lambda bot: -bot.forfeits)
    words = [f" forfeited {count(bot.forfeits, 'game')}" for bot in worst]
    names = distinct([bot.name for bot in [*worst, *bots]], width - max(map(len, words), default=0))
    return [name + said for name, said in zip(names, words)]


def _facts(summary: MatchSummary) -> list[str]:
    facts, first = [count(summary.games, "game")], summary.bots[0]
    if summary.seconds > 0:
        rate = short(float(f"{summary.games / summary.seconds:.2g}"))
        facts[0] += f" in {duration(summary.seconds)}, {rate}/s"
    if summary.test and (elo := elo_with_interval(summary.test)) != "-":
        facts.append(f"Elo {elo}")
    cut = first.adjusted_variance_cut or first.variance_cut or 0
    if cut >= 1.05 and summary.sets >= MIN_SETS:
        facts.append(f"Variance cut {cut:,.1f} times")
    return facts
