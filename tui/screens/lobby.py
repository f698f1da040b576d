"""The lobby: every run, live ones first, the connected bots, and a look at the chosen run."""

import time
from collections.abc import Iterable
from itertools import islice

from rich.text import Text
from textual import on
from textual.binding import Binding
from textual.containers import Horizontal, VerticalScroll
from textual.widget import Widget
from textual.widgets import Input

from arena.reports.drawing.canvas import clipped, distinct
from arena.reports.tuning import gain_chart
from arena.reports.words import count, duration
from arena.spectate.mirror import Mirror
from protocol.records import Run
from protocol.tuning import TuningSummary
from tui.screens.base import COMMON_BINDINGS, MORE, MirrorScreen
from tui.sources.overview import RunOverview
from tui.widgets.caption import Caption, titled
from tui.widgets.chart import Chart
from tui.widgets.replay_player import ReplayPlayer
from tui.widgets.tables import Column, LiveTable, right
from tui.widgets.words import paragraph, plain, wrapped

MAX_ROWS = 300
WORD_WIDTH = 14
PREVIEW_ROWS = 30
"""On a lower screen there is no room to show a game."""
NO_FIT = "No run has all of those words. Esc shows every run again."
NOTHING_YET = "Nothing yet. Runs appear as they begin: try `arena match omaha8 mcraise caller`."


class Lobby(MirrorScreen):
    """Given a parent, it lists only that run's matches."""

    BINDINGS = [
        Binding("enter", "open", "Open", key_display="enter", priority=True),
        Binding("tab", "app.focus_next", "Go to the next panel", show=False),
        Binding("slash", "filter", "Filter", key_display="/", priority=True),
        *COMMON_BINDINGS,
    ]
    ABOUT = [
        "The runs, live ones first. ● is running, ✓ finished, ■ stopped and ✗ failed. "
        "A ! marks a run with warnings, whose figures mean less than they seem to.",
        "The filter takes words of a run: a bot, game, kind or status.",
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
        self._filter = Input(placeholder="Show only runs with these words…", compact=True)

    def body(self) -> Iterable[Widget]:
        yield self.table
        yield Horizontal(self.player, self._curve, id="preview", classes="panel")
        yield Horizontal(self._about, self._roster, id="details")
        yield self._filter

    def on_mount(self) -> None:
        if self._of:
            self.run_worker(self.load(self._of))

    @property
    def subject(self) -> RunOverview | None:
        return self.overview(int(self.table.chosen or 0))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "filter":
            return self.focused is not self._filter
        return self._filter.display or super().check_action(action, parameters)

    @on(LiveTable.RowSelected)
    def action_open(self) -> None:
        if self.focused is self._filter:
            self.table.focus()
        elif self.table.chosen:
            self.post_message(self.Open(self.mirror, int(self.table.chosen)))

    def action_filter(self) -> None:
        self._filter.display = True
        self.set_focus(self._filter)  # At once, so that the next key is typed into it.

    def action_back(self) -> None:
        if self._filter.display:
            self._filter.display, self._filter.value = False, ""
            self.table.focus()
        else:
            super().action_back()

    def on_input_changed(self) -> None:
        self.look()

    def update(self) -> None:
        runs = [run for run in self.mirror.runs.values() if run.parent == self._of]
        runs.sort(key=lambda run: (run.status != "running", -run.id))
        live = sum(run.status == "running" for run in runs)
        if parent := self.overview(self._of):
            self.head(parent, "matches")
        else:
            self.heading.show(plain(self.mirror.address))
            state = Text(f"● {live} live", self.palette.accent) if live else Text("idle")
            self.state.show(Text("offline") if self.mirror.trouble else state)
        overviews = filter(None, (self.overview(run.id) for run in runs))
        wanted = self._filter.value.casefold().split()
        self._list_runs(list(islice((e for e in overviews if _fits(e, wanted)), MAX_ROWS)))
        self._describe()
        self._list_bots()

    def _list_runs(self, overviews: list[RunOverview]) -> None:
        palette, runs = self.palette, [each.run for each in overviews]
        bars = [self.progress(e, 12 if self.size.width >= 100 else 4) for e in overviews]
        ages = [bar or right(_age(run), palette.muted) for bar, run in zip(bars, runs)]
        games = distinct([each.game_title for each in overviews], WORD_WIDTH)
        warned = [("!" * bool(e.report.warnings), f"bold {palette.accent}") for e in overviews]
        marks = list(map(Text.assemble, map(self.status, runs), warned))
        results = [right(e.score, palette.bad * (e.run.status == "failed")) for e in overviews]
        before = [
            Column(Text(), marks, 1),
            Column(right("id"), [right(str(run.id), palette.muted) for run in runs]),
            Column(Text("kind"), [plain(run.kind, palette.muted, WORD_WIDTH) for run in runs]),
            Column(Text("game"), list(map(Text, games))),
        ]
        after = [
            Column(right("result"), results, 14),
            Column(right("progress" if any(bars) else "age"), ages, 9),
        ]
        room = self.table.spare(before + after)
        names = sorted({name for each in overviews for name in each.names})
        titles = [
            Text(clipped(each.title(room, names), room), "bold" * (each.status == "running"))
            for each in overviews
        ]
        self.table.show([e.id for e in runs], [*before, Column(Text("who"), titles, room), *after])

    @on(LiveTable.RowHighlighted)
    def _describe(self) -> None:
        palette, width = self.palette, self._about.size.width
        if (overview := self.subject) is None:
            titled(self._about, "Filter" if self._filter.value else "Welcome")
            self._about.show(Text(NO_FIT if self._filter.value else NOTHING_YET, palette.muted))
            self._preview(None, None)
            return
        run, summary = overview.run, overview.summary
        facts: list[str] = ["starting" if run.id in self.mirror.starting else run.status]
        if summary:
            facts += [count(summary.games, "game"), f"results in {summary.unit}"]
        lines = [
            paragraph(overview.title(width), width, 1, "bold"),
            paragraph(" · ".join(facts), width, 1, palette.muted),
            paragraph(overview.report.verdict, width, 2),
        ]
        if overview.report.warnings:
            warning = wrapped(f"Warning: {' '.join(overview.report.warnings)}", width, 2, MORE)
            lines[-1] = Text("\n".join(warning), palette.accent)
        titled(self._about, overview.name)
        self._about.show(Text("\n").join(lines))
        self._preview(run, summary if isinstance(summary, TuningSummary) else None)

    def _preview(self, run: Run | None, tuning: TuningSummary | None) -> None:
        self._curve.display, self.player.display = tuning is not None, tuning is None
        if tuning:
            self._curve.show(gain_chart(tuning).curves, [0])
        if run and run.kind != "match":
            if run.id != self._fetched:
                self._fetched = run.id
                self.run_worker(self.load(run.id))
            parts = [each for each in self.mirror.runs.values() if each.parent == run.id]
            run = min(parts, key=lambda each: (each.status != "running", each.id), default=None)
        self.player.show_match(run.id if run else None)
        title = shown.title(self.size.width - 6) if run and (shown := self.overview(run.id)) else ""
        title = f"Gain over the start, {tuning.unit}" if tuning else title
        titled(self.query_one("#preview"), title)

    def _list_bots(self) -> None:
        bots = sorted([] if self.mirror.trouble else self.mirror.bots, key=lambda bot: bot.name)
        good, muted = self.palette.good, self.palette.muted
        titled(self._roster, f"{count(len(bots), 'bot')} connected")
        names = distinct([bot.name for bot in bots], self._roster.size.width - 6)
        lines = [
            Text.assemble(("● ", good), name, (f" ×{bot.workers}" * (bot.workers > 1), muted))
            for bot, name in zip(bots, names)
        ]
        if not lines and "://" not in self.mirror.address:
            lines = [Text("To see bots, watch", muted), Text("with --arena URL.", muted)]
        self._bots.show(Text("\n").join(lines))


def _age(run: Run) -> str:
    return duration(age) if (age := time.time() - run.created) >= 120 else "just now"


def _fits(overview: RunOverview, words: list[str]) -> bool:
    """Return whether a run's id, kind, status, game, title or bots hold every word."""
    facts = [overview.name, overview.status, overview.game_title, overview.run.title]
    text = " ".join([*facts, *overview.names, "warnings" * bool(overview.report.warnings)])
    return all(word in text.casefold() for word in words)
