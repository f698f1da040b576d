"""A tournament: its standings and crosstable."""

from collections.abc import Iterable, Sequence
from itertools import chain, product

from rich.text import Text
from textual import on
from textual.binding import Binding
from textual.containers import Container
from textual.widget import Widget

from arena.reports.document import Crosstable, Grid, Report
from arena.reports.drawing.canvas import distinct
from arena.reports.drawing.palette import blend
from arena.reports.names import shortener
from arena.reports.render import MAX_CROSSTABLE
from arena.reports.words import count
from arena.spectate.mirror import Mirror, match_summary
from protocol.records import Run
from protocol.tournaments import TournamentSummary
from tui.screens.base import COMMON_BINDINGS, MORE, RunScreen
from tui.screens.lobby import Lobby
from tui.sources.overview import RunOverview
from tui.widgets.caption import Caption, titled
from tui.widgets.chart import Chart
from tui.widgets.tables import Column, LiveTable, right
from tui.widgets.words import paragraph

LABEL_WIDTH = 16
REASON_LINES = 3


class TournamentScreen(RunScreen, inherit_bindings=False):
    BINDINGS = [
        Binding("tab", "app.focus_next", "Table", key_display="tab"),
        Binding("enter", "open", "Open", key_display="enter", priority=True),
        Binding("m", "matches", "Matches"),
        Binding("v", "view", "Versions"),
        *COMMON_BINDINGS,
    ]
    HORIZONTAL_BREAKPOINTS = [(0, "narrow"), (150, "wide")]
    AUTO_FOCUS = "#crosstable"
    ABOUT = [
        "The standings give each bot's rating with its 95% interval. In the crosstable a cell is "
        "the row's result against the column. It is shaded once its interval leaves out an even "
        "result, and ● marks a match that is being played. Enter opens the newest match of the "
        "chosen bot or pair. A league has its ratings over time instead, or its versions.",
    ]

    def __init__(self, mirror: Mirror, run: int) -> None:
        super().__init__(mirror, run)
        self.standings = LiveTable(id="ranking").add_class("panel")
        self.crosstable = LiveTable(id="crosstable", by_cell=True).add_class("panel")
        self.versions = LiveTable(id="versions").add_class("panel")
        self.ratings = Chart(id="ratings").add_class("panel")
        self.versions.display = self.ratings.display = False
        self._withdrawn = Caption(id="withdrawn", classes="fitted")
        self._names: Sequence[str] = ()

    def body(self) -> Iterable[Widget]:
        yield self.words
        yield self._withdrawn
        yield Container(self.standings, self.crosstable, self.ratings, self.versions, id="tables")

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "view":
            return self.has_class("league")
        return super().check_action(action, parameters)

    def action_view(self) -> None:
        self.versions.display, self.ratings.display = self.ratings.display, self.versions.display

    def action_matches(self) -> None:
        self.app.push_screen(Lobby(self.mirror, self.run_id))

    @on(LiveTable.CellSelected)
    async def action_open(self) -> None:
        """Open the newest match of the chosen pair, or of the chosen bot."""
        table = self.crosstable if self.crosstable.has_focus else self.standings
        places = {table.cursor_row}
        if table is self.crosstable and table.cursor_column:
            places.add(table.cursor_column - 1)
        wanted = {name for place, name in enumerate(self._names) if place in places}
        await self.load(self.run_id)
        if found := [run.id for run, names in self._matches() if wanted <= names]:
            self.post_message(self.Open(self.mirror, max(found)))
        else:
            self.notify("There is no such match yet.")

    def show_run(self, overview: RunOverview) -> None:
        playing, summary = self._matches(running=True), overview.summary
        report, width = overview.report, self.size.width - 2
        if not self.has_changed(overview, [each.id for each, _ in playing], self.standings.size):
            return
        if not isinstance(summary, TournamentSummary) or not report.tables:
            self.words.show(paragraph(report.verdict or "Waiting for the first match…", width))
            return
        self._names = report.names
        self.words.show(self._progress(overview, summary, [run for run, _ in playing]))
        self._show_withdrawals(summary)
        self.set_class(len(self._names) > MAX_CROSSTABLE and not summary.league, "crowded")
        self._rank(report.tables[0])
        if summary.league:
            self._show_league(report)
        elif not self.has_class("crowded"):
            self._cross(report.crosstable, [names for _, names in playing])
        elif not self.standings.has_focus:
            self.standings.focus()

    def _show_league(self, report: Report) -> None:
        """Its ratings over time, or its versions, take the crosstable's place."""
        if not self.has_class("league"):
            self.add_class("league")
            self.crosstable.display, self.ratings.display = False, True
            self.standings.focus()
        chart = report.charts[0]
        names = ((f"  ━ {x.name}", self.palette.nth(x.colour)) for x in chart.curves)
        self.ratings.border_title = Text.assemble(" ", chart.title, *names, " ")
        self.ratings.show(chart.curves)
        grid = report.tables[1] if report.tables[1:] else Grid(["Each entrant has one."], [])
        columns = [Column(Text(x), [*map(Text, col)]) for x, *col in zip(grid.headers, *grid.rows)]
        titled(self.versions, "Versions")
        self.versions.show(range(len(grid.rows)), columns)

    def _progress(
        self, overview: RunOverview, summary: TournamentSummary, playing: list[Run]
    ) -> Text:
        palette, width = self.palette, self.size.width - 2
        done = f"{len(summary.matches):,} of {summary.planned_matches:,} matches"
        if summary.league:
            done = count(summary.league.matches, "match", "es")
        facts = [summary.format, f"round {summary.round}", done, count(summary.games, "game")]
        now = " ".join([overview.report.verdict, *overview.report.figures])
        ink = palette.bad if overview.error else palette.text
        if playing:
            titles = shortener(self._names)(", ".join(run.title for run in playing))
            now, ink = f"● {titles}", palette.accent
        head = paragraph(" · ".join(facts), width, 1, palette.muted)
        return head + "\n" + paragraph(now, width, 1, ink)

    def _show_withdrawals(self, summary: TournamentSummary) -> None:
        """Say why bots were withdrawn, in as many lines as can be spared."""
        short = shortener(self._names)
        withdrawals = [short(row.withdrawn) for row in summary.standings if row.withdrawn]
        shown = withdrawals[: REASON_LINES - (len(withdrawals) > REASON_LINES)]
        each = REASON_LINES // max(len(withdrawals), 1) or 1
        if others := len(withdrawals) - len(shown):
            shown.append(f"{others:,} more{MORE}")
        lines = (paragraph(f"Withdrawn: {why}", self.size.width - 2, each) for why in shown)
        self._withdrawn.display = bool(shown)
        self._withdrawn.show(Text("\n").join(lines))

    def _matches(self, *, running: bool = False) -> list[tuple[Run, set[str]]]:
        return [
            (run, {bot.name for bot in summary.bots})
            for run in self.mirror.runs.values()
            if run.parent == self.run_id and (run.status == "running" or not running)
            if (summary := match_summary(run))
        ]

    def _rank(self, grid: Grid) -> None:
        palette = self.palette
        inks = {"#": palette.muted, "games": palette.muted, "forfeits": palette.bad}
        columns = [
            Column(right(header), [right(cell, inks.get(header, "")) for cell in cells])
            for header, *cells in zip(grid.headers, *grid.rows)
            if header != "bot"
        ]
        names = distinct(self._names, self.standings.spare(columns))
        leads = [f"bold {palette.accent}" * (rank == "1") for rank, *_ in grid.rows]
        columns.insert(1, Column(Text("bot"), list(map(Text, names, leads))))
        crowded = f" (a crosstable of {len(names):,} bots would be too large to read)"
        titled(self.standings, "Standings" + crowded * self.has_class("crowded"))
        self.standings.show(range(len(names)), columns)

    def _cross(self, table: Crosstable | None, playing: list[set[str]]) -> None:
        """Show a row for every bot, whether or not it has played."""
        palette, names = self.palette, self._names
        short, played = shortener(names), table.names if table else ()
        cells = dict(zip(product(played, played), chain(*table.cells))) if table else {}

        def entry(name: str, other: str) -> Text:
            if cell := cells.get((short(name), short(other))):
                tint = blend(palette.page, palette.by_sign(cell.lead), 0.15 + 0.35 * abs(cell.lead))
                return Text.assemble((f" {cell.brief:>5} ", f"on {tint}" if cell.lead else ""))
            if name != other and any({name, other} <= each for each in playing):
                return Text("   ●", palette.accent)
            return Text("   ·" * (name != other), palette.line)

        labels = [
            Text.assemble((f"{place:>3} ", palette.muted), (f"{name} ", palette.text))
            for place, name in enumerate(distinct(names, LABEL_WIDTH), start=1)
        ]
        columns = [
            Column(Text(f"{place:>4}"), [entry(name, other) for name in names], 7)
            for place, other in enumerate(names, start=1)
        ]
        titled(self.crosstable, "Crosstable: row against column, shaded where clear at 95%")
        self.crosstable.show(range(len(names)), [Column(Text(), labels), *columns])
