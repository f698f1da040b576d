"""A tournament: its standings and crosstable."""

from collections.abc import Iterable

from rich.text import Text
from textual.binding import Binding
from textual.containers import Container
from textual.widget import Widget

from arena.reports.names import shortener
from arena.reports.render import MAX_CROSSTABLE
from arena.reports.words import count
from arena.spectate.mirror import Mirror, match_summary
from protocol.records import Run
from protocol.tournaments import Row, TournamentSummary
from tui.drawing.canvas import distinct
from tui.drawing.palette import blend
from tui.drawing.words import amount, estimate, fixed, paragraph, plain
from tui.screens.base import COMMON_BINDINGS, MORE, RunScreen
from tui.screens.lobby import Lobby
from tui.sources.overview import RunOverview
from tui.widgets.caption import Caption, titled
from tui.widgets.tables import Column, LiveTable, right

LABEL_WIDTH, NOTE_WIDTH = 16, 20
REASON_LINES = 3


class TournamentScreen(RunScreen):
    BINDINGS = [
        Binding("tab", "app.focus_next", "Other table", key_display="tab"),
        Binding("enter", "open", "Open match", key_display="enter", priority=True),
        Binding("m", "matches", "Matches"),
        *COMMON_BINDINGS,
    ]
    HORIZONTAL_BREAKPOINTS = [(0, "narrow"), (150, "wide")]
    AUTO_FOCUS = "#crosstable"
    ABOUT = [
        "The standings give each bot's rating with its 95% interval. In the crosstable a cell is "
        "the row's result against the column. It is shaded once its interval leaves out an even "
        "result, and ● marks a match that is being played.",
    ]
    KEYS = {
        "arrows": "Choose a bot, or a pair",
        "tab": "Go to the other table",
        "enter": "Open the newest match of the chosen bot or pair",
        "m": "List all the matches",
    }

    def __init__(self, mirror: Mirror, run: int) -> None:
        super().__init__(mirror, run)
        self.standings = LiveTable(id="ranking").add_class("panel")
        self.crosstable = LiveTable(id="crosstable", by_cell=True).add_class("panel")
        self._words = Caption(id="words", classes="fitted")
        self._withdrawn = Caption(id="withdrawn", classes="fitted")
        self._names: list[str] = []
        self._shown: object = None

    def body(self) -> Iterable[Widget]:
        yield self._words
        yield self._withdrawn
        yield Container(self.standings, self.crosstable, id="tables")

    async def on_data_table_cell_selected(self) -> None:
        await self.action_open()

    def action_matches(self) -> None:
        self.app.push_screen(Lobby(self.mirror, self.run_id))

    async def action_open(self) -> None:
        """Open the newest match of the chosen pair, or of the chosen bot."""
        table = self.standings if self.standings.has_focus else self.crosstable
        places = {table.cursor_row}
        if table is self.crosstable and table.cursor_column:
            places.add(table.cursor_column - 1)
        wanted = {name for place, name in enumerate(self._names) if place in places}
        await self.load(self.run_id)
        if found := [run.id for run, names in self._matches() if wanted <= names]:
            self.post_message(self.Open(max(found)))
        else:
            self.notify("There is no such match yet.")

    def show_run(self, overview: RunOverview) -> None:
        playing, summary = self._matches(running=True), overview.summary
        showing = (overview, [each.id for each, _ in playing], self.standings.size, self.palette)
        if showing == self._shown:
            return
        self._shown, width = showing, self.size.width - 2
        if not isinstance(summary, TournamentSummary):
            self._words.show(paragraph(overview.verdict or "Waiting for the first match…", width))
            return
        self._names = overview.names
        self._words.show(self._progress(overview, summary, [run for run, _ in playing]))
        self._withdrawn.display = bool(overview.withdrawals)
        self._withdrawn.show(self._reasons(overview.withdrawals))
        self._rank(summary)
        self.set_class(len(self._names) > MAX_CROSSTABLE, "crowded")
        if not self.has_class("crowded"):
            self._cross(summary, [names for _, names in playing])
        elif not self.standings.has_focus:
            self.standings.focus()

    def _progress(
        self, overview: RunOverview, summary: TournamentSummary, playing: list[Run]
    ) -> Text:
        palette, width = self.palette, self.size.width - 2
        done = f"{len(summary.matches):,} of {summary.planned_matches:,} matches"
        facts = (
            f"{summary.format} · round {summary.round} · {done} · {count(summary.games, 'game')}"
        )
        now, ink = overview.verdict, palette.bad if overview.run.error else palette.text
        if playing:
            titles = shortener(overview.names)(", ".join(run.title for run in playing))
            now, ink = f"● {titles}", palette.accent
        return paragraph(facts, width, 1, palette.muted) + "\n" + paragraph(now, width, 1, ink)

    def _reasons(self, withdrawals: list[str]) -> Text:
        """Return why bots were withdrawn, in as many lines as can be spared."""
        shown = withdrawals[: REASON_LINES - (len(withdrawals) > REASON_LINES)]
        each = REASON_LINES // max(len(withdrawals), 1) or 1
        if others := len(withdrawals) - len(shown):
            shown.append(f"{others:,} more{MORE}")
        width = self.size.width - 2
        return Text("\n").join(paragraph(f"Withdrawn: {why}", width, each) for why in shown)

    def _matches(self, *, running: bool = False) -> list[tuple[Run, set[str]]]:
        return [
            (run, {bot.name for bot in summary.bots})
            for run in self.mirror.runs.values()
            if run.parent == self.run_id and (run.status == "running" or not running)
            if (summary := match_summary(run))
        ]

    def _rank(self, summary: TournamentSummary) -> None:
        palette, rows = self.palette, summary.standings
        inks = [palette.accent if row.rank == 1 else "" for row in rows]
        ranks = [right(str(r.rank or "–"), ink or palette.muted) for r, ink in zip(rows, inks)]
        columns = [
            Column(right("#"), ranks, 2),
            Column(right(summary.rating_unit), [right(_rating(summary, row)) for row in rows]),
            Column(right("points"), [right(amount(row.points)) for row in rows]),
            Column(right("games"), [right(f"{row.games:,}", palette.muted) for row in rows]),
        ]
        if any(row.forfeits for row in rows):
            cells = [right(f"{row.forfeits:,}" * bool(row.forfeits), palette.bad) for row in rows]
            columns.append(Column(right("forfeits"), cells))
        if any(row.note or row.withdrawn is not None for row in rows):
            notes = [
                plain(row.note, palette.muted, NOTE_WIDTH)
                if row.withdrawn is None
                else Text("withdrawn", palette.bad)
                for row in rows
            ]
            columns.append(Column(Text(), notes))
        names = distinct(self._names, self.standings.spare(columns))
        bots = [Text(name, ink and f"bold {ink}") for name, ink in zip(names, inks)]
        columns.insert(1, Column(Text("bot"), bots))
        crowded = f" (a crosstable of {len(rows):,} bots would be too large to read)"
        titled(self.standings, "Standings" + crowded * (len(rows) > MAX_CROSSTABLE))
        self.standings.show(range(len(rows)), columns)

    def _cross(self, summary: TournamentSummary, playing: list[set[str]]) -> None:
        palette, names = self.palette, self._names
        even = 0.5 if summary.rating_unit == "Elo" else 0.0
        cells = {
            (row, column): cell
            for row, line in enumerate(summary.crosstable[: len(names)])
            for column, cell in enumerate(line[: len(names)])
            if cell
        }
        widest = max((abs(cell.mean - even) for cell in cells.values()), default=0) or 1

        def entry(row: int, column: int) -> Text:
            if cell := cells.get((row, column)):
                lead = cell.mean - even
                clear = cell.margin is not None and abs(lead) > cell.margin
                heat = (0.15 + 0.35 * abs(lead) / widest) * clear
                text = f"{cell.mean:z.0%}" if even else fixed(cell.mean, 2)
                tint = f"on {blend(palette.page, palette.by_sign(lead), heat)}" * clear
                return Text.assemble((f" {text:>5} ", tint))
            if row != column and any({names[row], names[column]} <= each for each in playing):
                return Text("   ●", palette.accent)
            return Text("   ·" * (row != column), palette.line)

        places = range(len(names))
        labels = [
            Text.assemble((f"{place + 1:>3} ", palette.muted), (f"{name} ", palette.text))
            for place, name in enumerate(distinct(names, LABEL_WIDTH))
        ]
        columns = [Column(Text(f"{n + 1:>4}"), [entry(r, n) for r in places], 7) for n in places]
        titled(self.crosstable, "Crosstable: row against column, shaded where clear at 95%")
        self.crosstable.show(places, [Column(Text(), labels), *columns])


def _rating(summary: TournamentSummary, row: Row) -> str:
    if row.rating is None:
        return ""
    if summary.rating_unit != "Elo":
        return estimate(row.rating, row.margin)
    return fixed(row.rating, 0) + ("" if row.margin is None else f" ± {row.margin:.0f}")
