"""The lobby: every run, live ones first, the connected bots, and a look at the chosen run."""

import time
from collections.abc import Iterable

from rich.text import Text
from textual.binding import Binding
from textual.containers import Horizontal, VerticalScroll
from textual.widget import Widget

from arena.mirror import Mirror
from protocol.records import Run
from tui.drawing.words import bar, count, duration, plain
from tui.screens.base import LEAVING, Caption, MirrorScreen, titled
from tui.screens.tuning import learning_curve
from tui.sources.summaries import Tuning, headline, progress, summary_of, verdict
from tui.widgets.chart import Chart
from tui.widgets.replay_player import ReplayPlayer
from tui.widgets.tables import LiveTable, right

MAX_ROWS = 300
PREVIEW_ROWS = 30
"""On a lower screen there is no room to show a game."""
NOTHING_YET = (
    "Nothing yet. Runs appear here as they begin: try `arena match omaha8 mcraise caller`."
)


class Lobby(MirrorScreen):
    """Given a parent, it lists only that run's matches."""

    BINDINGS = [
        Binding("enter", "open", "Open", key_display="enter", priority=True),
        Binding("tab", "app.focus_next", "Panel", key_display="tab"),
        *LEAVING,
    ]
    VERTICAL_BREAKPOINTS = [(0, "low"), (PREVIEW_ROWS, "tall")]

    def __init__(self, mirror: Mirror, parent: int | None = None) -> None:
        super().__init__(mirror)
        self.table = LiveTable(id="runs")
        self.player = ReplayPlayer(mirror)
        self._of = parent
        self._fetched: int | None = None
        self._curve = Chart(id="preview-curve")
        self._about = Caption(id="about", classes="panel")
        self._bots = Caption(classes="fitted")
        self._roster = VerticalScroll(self._bots, id="bots", classes="panel")
        self._figures: dict[int, tuple[Run, float, str]] = {}

    def body(self) -> Iterable[Widget]:
        yield self.table
        yield Horizontal(self.player, self._curve, id="preview", classes="panel")
        yield Horizontal(self._about, self._roster, id="details")

    def on_mount(self) -> None:
        if self._of:
            self.run_worker(self.load(self._of))

    def action_open(self) -> None:
        if self.table.chosen:
            self.post_message(self.Open(int(self.table.chosen)))

    def on_data_table_row_selected(self) -> None:
        self.action_open()

    def on_data_table_row_highlighted(self) -> None:
        self._describe()

    def update(self) -> None:
        runs = [run for run in self.mirror.runs.values() if run.parent == self._of]
        runs.sort(key=lambda run: (run.status != "running", -run.id))
        live = sum(run.status == "running" for run in runs)
        if parent := self.mirror.runs.get(self._of or 0):
            self.head(parent, "matches")
        else:
            self.heading.show(plain(self.mirror.address))
            state = Text(f"● {live} live", self.palette.accent) if live else Text("idle")
            self.state.show(Text("offline") if self.mirror.trouble else state)
        wide = self.size.width >= 100
        columns = [(Text(), 1), (right("id"), 4), (Text("kind"), 10), (Text("game"), 8 + 4 * wide)]
        after = [(right("result"), 17), (right("progress" if live else "age"), 8 + 8 * wide)]
        spare = self.table.spare(*(width for _, width in columns + after))
        rows = {str(run.id): self._row(run, after[1][1]) for run in runs[:MAX_ROWS]}
        self._figures = {int(key): self._figures[int(key)] for key in rows}
        self.table.show([*columns, (Text("who"), spare), *after], rows)
        self._describe()
        self._list_bots()

    def _row(self, run: Run, room: int) -> list[Text]:
        palette, (mark, ink) = self.palette, self.status(run)
        if run.id not in self._figures or self._figures[run.id][0] is not run:
            self._figures[run.id] = run, progress(run), headline(run)
        _, share, result = self._figures[run.id]
        age = time.time() - run.created
        last = right(duration(age) if age >= 120 else "just now", palette.muted)
        if run.status == "running":
            last = bar(share, room, ink, palette.line)
        return [
            Text(mark, ink),
            right(str(run.id), palette.muted),
            plain(run.kind, palette.muted),
            plain(run.game.name if run.game else ""),
            plain(run.title, "bold" if run.status == "running" else ""),
            right(result, palette.bad if run.status == "failed" else ""),
            last,
        ]

    def _describe(self) -> None:
        run = self.mirror.runs.get(int(self.table.chosen or 0))
        if run is None:
            titled(self._about, "Welcome")
            self._about.show(Text(NOTHING_YET, self.palette.muted))
            self._preview(None, None)
            return
        summary = summary_of(run)
        facts: list[str] = [run.status]
        if summary:
            facts += [count(summary.games, "game"), f"results in {summary.unit}"]
        titled(self._about, f"{run.kind.capitalize()} {run.id}")
        lines = [plain(run.title, "bold"), plain(" · ".join(facts), self.palette.muted)]
        self._about.show(Text("\n").join([*lines, plain(verdict(run))]))
        self._preview(run, summary if isinstance(summary, Tuning) else None)

    def _preview(self, run: Run | None, tuning: Tuning | None) -> None:
        self._curve.display, self.player.display = tuning is not None, tuning is None
        if tuning:
            self._curve.show(learning_curve(tuning), 0)
        if run and run.kind != "match":
            if run.id != self._fetched:
                self._fetched = run.id
                self.run_worker(self.load(run.id))
            parts = [each for each in self.mirror.runs.values() if each.parent == run.id]
            run = min(parts, key=lambda each: (each.status != "running", each.id), default=None)
        self.player.show_match(run.id if run else None)
        title = f"Gain over the start, {tuning.unit}" if tuning else run.title if run else ""
        titled(self.query_one("#preview"), title)

    def _list_bots(self) -> None:
        bots, muted = [] if self.mirror.trouble else self.mirror.bots, self.palette.muted
        titled(self._roster, f"{count(len(bots), 'bot')} connected")
        lines = [
            Text("● ", self.palette.good)
            + plain(bot.name, self.palette.text, 60)
            + Text(f" ×{bot.workers}" * (bot.workers > 1), muted)
            for bot in sorted(bots, key=lambda bot: bot.name)
        ]
        if not lines and "://" not in self.mirror.address:
            lines = [Text("To see bots, watch", muted), Text("with --arena URL.", muted)]
        self._bots.show(Text("\n").join(lines))
