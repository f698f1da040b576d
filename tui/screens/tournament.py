"""A tournament: its standings and crosstable."""

from collections.abc import Iterable

from rich.text import Text
from textual.binding import Binding
from textual.containers import Container
from textual.widget import Widget

from arena.mirror import Mirror, match_summary
from protocol.records import Run
from protocol.tournaments import TournamentSummary as Tournament
from tui.drawing.palette import blend
from tui.drawing.words import amount, count, estimate, plain
from tui.screens.base import LEAVING, Caption, MirrorScreen, titled
from tui.screens.lobby import Lobby
from tui.sources.summaries import summary_of, verdict
from tui.widgets.tables import LiveTable, right


class TournamentScreen(MirrorScreen):
    BINDINGS = [
        Binding("tab", "app.focus_next", "Other table", key_display="tab"),
        Binding("enter", "open", "Open match", key_display="enter", priority=True),
        Binding("m", "matches", "Matches"),
        *LEAVING,
    ]
    HORIZONTAL_BREAKPOINTS = [(0, "narrow"), (150, "wide")]
    AUTO_FOCUS = "#crosstable"

    def __init__(self, mirror: Mirror, run: int) -> None:
        super().__init__(mirror)
        self.standings = LiveTable(id="ranking").add_class("panel")
        self.crosstable = LiveTable(id="crosstable", by_cell=True).add_class("panel")
        self._words = Caption(id="words")
        self._run_id = run
        self._names: list[str] = []
        self._shown: object = None

    def body(self) -> Iterable[Widget]:
        yield self._words
        yield Container(self.standings, self.crosstable, id="tables")

    async def on_data_table_cell_selected(self) -> None:
        await self.action_open()

    def action_matches(self) -> None:
        self.app.push_screen(Lobby(self.mirror, self._run_id))

    async def action_open(self) -> None:
        """Open the newest match of the chosen pair, or of the chosen bot."""
        table = self.standings if self.standings.has_focus else self.crosstable
        places = {table.cursor_row}
        if table is self.crosstable and table.cursor_column:
            places.add(table.cursor_column - 1)
        wanted = {name for place, name in enumerate(self._names) if place in places}
        await self.load(self._run_id)
        if found := [run.id for run, names in self._matches() if wanted <= names]:
            self.post_message(self.Open(max(found)))
        else:
            self.notify("There is no such match yet.")

    def update(self) -> None:
        if (run := self.mirror.runs.get(self._run_id)) is None:
            return
        playing = self._matches(running=True)
        showing = (run, [each.id for each, _ in playing], self.standings.size, self.palette)
        if showing == self._shown:
            return
        self._shown, summary = showing, summary_of(run)
        self.head(run)
        if not isinstance(summary, Tournament):
            self._words.show(plain(verdict(run) or "Waiting for the first match…"))
            return
        self._names = [standing.name for standing in summary.standings]
        done = f"{len(summary.matches):,} of {summary.planned_matches:,} matches"
        facts = (
            f"{summary.format} · round {summary.round} · {done} · {count(summary.games, 'game')}"
        )
        now = plain(verdict(run), self.palette.text)
        if playing:
            now = plain("● " + ", ".join(each.title for each, _ in playing), self.palette.accent)
        self._words.show(plain(facts, self.palette.muted) + "\n" + now)
        self._rank(summary)
        self._cross(summary, [names for _, names in playing])

    def _matches(self, *, running: bool = False) -> list[tuple[Run, set[str]]]:
        return [
            (run, {bot.name for bot in summary.bots})
            for run in self.mirror.runs.values()
            if run.parent == self._run_id and (run.status == "running" or not running)
            if (summary := match_summary(run))
        ]

    def _rank(self, summary: Tournament) -> None:
        palette, rows = self.palette, {}
        for place, each in enumerate(summary.standings):
            rating = ""
            if each.rating is not None and summary.rating_unit == "Elo":
                rating = f"{each.rating:+.0f}".replace("-", "−")
                rating += "" if each.margin is None else f" ± {each.margin:.0f}"
            elif each.rating is not None:
                rating = estimate(each.rating, each.margin)
            note = each.note if each.withdrawn is None else f"withdrawn: {each.withdrawn}"
            first = each.rank == 1
            rows[str(place)] = [
                right(str(each.rank or "–"), palette.accent if first else palette.muted),
                plain(each.name, f"bold {palette.accent}" if first else ""),
                right(rating),
                right(amount(each.points)),
                right(f"{each.games:,}", palette.muted),
                plain(note, palette.muted if each.withdrawn is None else palette.bad),
            ]
        name = min(max(map(len, ["bot", *self._names])), max(20, self.standings.size.width // 4))
        columns = [(right("#"), 2), (Text("bot"), name), (right(summary.rating_unit), 17)]
        columns += [(right("points"), 6), (right("games"), 9)]
        spare = self.standings.spare(*(width for _, width in columns))
        titled(self.standings, "Standings")
        self.standings.show([*columns, (Text(), spare)], rows)

    def _cross(self, summary: Tournament, playing: list[set[str]]) -> None:
        palette, names, rows = self.palette, self._names, {}
        even = 0.5 if summary.rating_unit == "Elo" else 0.0
        leads = [abs(cell.mean - even) for row in summary.crosstable for cell in row if cell]
        widest = max(leads, default=0) or 1
        for place, (name, cells) in enumerate(zip(names, summary.crosstable)):
            row = [Text(f"{place + 1:>3} ", palette.muted) + plain(name, palette.text)]
            for rival, cell in zip(names, [*cells, *[None] * len(names)]):
                if cell:
                    lead = cell.mean - even
                    clear = cell.margin is not None and abs(lead) > cell.margin
                    heat = (0.15 + 0.35 * abs(lead) / widest) * clear
                    text = f"{cell.mean:.0%}" if even else f"{cell.mean:+.2f}".replace("-", "−")
                    tint = f"on {blend(palette.page, palette.by_sign(lead), heat)}" * clear
                    row.append(Text.assemble((text.rjust(6) + " ", tint)))
                elif rival != name and any({name, rival} <= each for each in playing):
                    row.append(Text("   ●", palette.accent))
                else:
                    row.append(Text("   ·" * (rival != name), palette.line))
            rows[str(place)] = row
        width = min(max(map(len, names), default=0), 16) + 5
        columns = [(Text(), width), *((Text(f"{n + 1:>4}"), 7) for n in range(len(names)))]
        titled(self.crosstable, "Crosstable: row against column, shaded where clear at 95%")
        self.crosstable.show(columns, rows)
