"""A tuning run: its learning curve, and each parameter's path and step size."""

import asyncio
import math
from collections.abc import Callable, Iterable
from contextlib import suppress

from rich.text import Text
from textual.binding import Binding
from textual.containers import Grid
from textual.widget import Widget

from arena.formats.paramfile import flatten
from arena.mirror import Mirror, thinned
from arena.stats.moments import Z95
from protocol.errors import ArenaError
from protocol.records import Json
from tui.drawing.words import count, plain, short
from tui.screens.base import LEAVING, Caption, MirrorScreen, titled
from tui.sources.summaries import Step, Tuning, headline, read, summary_of, verdict
from tui.widgets.chart import Chart, Series
from tui.widgets.tables import LiveTable, right

MAX_LISTED = 50
"""Of more parameters, those that moved furthest are listed."""
MAX_PATHS = 8
MAX_POINTS = 120


def learning_curve(summary: Tuning) -> list[Series]:
    games = [0, *(point.games for point in summary.curve)]
    gains = [0.0, *(point.mean for point in summary.curve)]
    return [Series(games, gains, 0, [0.0, *(Z95 * point.stderr for point in summary.curve)])]


class TuningScreen(MirrorScreen):
    BINDINGS = [
        Binding("a", "alone", "Alone or all"),
        *LEAVING,
    ]

    def __init__(self, mirror: Mirror, run: int) -> None:
        super().__init__(mirror)
        self.table = LiveTable(id="parameters").add_class("panel")
        self.curve = Chart(id="curve").add_class("panel")
        self.paths = Chart(id="paths", limits=(0, 1), label="{:.0%}".format).add_class("panel")
        self.sizes = Chart(id="sizes", label=lambda y: f"{100 * 10**y:.2g}%").add_class("panel")
        self._words = Caption(id="words")
        self._run_id = run
        self._steps: list[Step] = []
        self._alone = False
        self._shown: object = None

    def body(self) -> Iterable[Widget]:
        yield self._words
        yield Grid(self.curve, self.paths, self.table, self.sizes, id="quarters")

    def on_mount(self) -> None:
        self.run_worker(self._fetch())

    def on_data_table_row_highlighted(self) -> None:
        self.update()

    def action_alone(self) -> None:
        self._alone = not self._alone
        self.update()

    def update(self) -> None:
        run = self.mirror.runs.get(self._run_id)
        showing = (run, self._steps, self.table.chosen, self._alone, self.size, self.palette)
        if run is None or showing == self._shown:
            return
        self._shown, summary = showing, summary_of(run)
        self.head(run)
        if not isinstance(summary, Tuning):
            self._words.show(plain(verdict(run) or "Waiting for the first iteration…"))
            return
        palette, gain = self.palette, headline(run)
        words = Text(f"Gain {gain} " if gain and not run.error else "", "bold")
        facts = (
            f"{summary.games:,} of {summary.budget:,} games, {count(summary.iterations, 'step')}"
        )
        words += plain(
            f"{summary.unit} · {facts} of {summary.optimizer}", f"not bold {palette.muted}"
        )
        self._words.show(words + "\n" + plain(verdict(run), "not bold"))
        titled(self.curve, "Gain by games played, 95% band")
        self.curve.show(learning_curve(summary), 0)
        if summary.names:
            self._plot(summary, self._list(summary))

    async def _fetch(self) -> None:
        known: list[Json] = []
        fetched = None
        while True:
            run = self.mirror.runs.get(self._run_id)
            with suppress(ArenaError):
                if run is not fetched or not self.mirror.keeps_sets:
                    steps, fetched = await self.mirror.steps(self._run_id, known), run
                    if steps is not known:
                        known = steps
                        self._steps = read(thinned(steps, MAX_POINTS), list[Step]) or []
            await asyncio.sleep(1)

    def _list(self, summary: Tuning) -> list[int]:
        """Fill the table, and return the indexes of its parameters."""
        palette, values = self.palette, dict(flatten(summary.params))
        now = [values.get(name, start) for name, start in zip(summary.names, summary.start)]
        mattered = {effect.name for effect in summary.effects if effect.mattered}

        def moved(index: int) -> float:
            return abs(_share(summary, index, now[index]) - _share(summary, index))

        listed = sorted(sorted(range(len(now)), key=moved, reverse=True)[:MAX_LISTED])
        title = "Parameters"
        if len(listed) < len(now):
            title = f"The {len(listed)} of {len(now):,} that moved most"
        titled(self.table, title + ", * mattered" * bool(mattered))
        rows = {}
        for index in listed:
            name = summary.names[index]
            rows[str(index)] = [
                plain(name + "*" * (name in mattered), palette.nth(index)),
                right(_figure(summary.start[index]), palette.muted),
                right(_figure(now[index]), "bold"),
            ]
        columns = [(Text(), self.table.spare(7, 7)), (right("start"), 7), (right("now"), 7)]
        self.table.show(columns, rows)
        return listed

    def _plot(self, summary: Tuning, listed: list[int]) -> None:
        size, chosen = len(summary.names), int(self.table.chosen or listed[0])
        steps = [s for s in self._steps if len(s.values) == len(s.step) == len(s.width) == size]
        games = [step.games for step in steps]
        page = listed.index(chosen) // MAX_PATHS * MAX_PATHS
        others = [] if self._alone else [i for i in listed[page : page + MAX_PATHS] if i != chosen]

        def path(index: int) -> Series:
            shares = [_share(summary, index, step.values[index]) for step in steps]
            return Series(
                [0, *games], [_share(summary, index), *shares], index, faint=index != chosen
            )

        def sizes(of: Callable[[Step], list[float]], *, faint: bool) -> Series:
            logs = [math.log10(min(max(abs(of(step)[chosen]), 1e-6), 1e3)) for step in steps]
            return Series(games, logs, chosen, faint=faint)

        name = summary.names[chosen]
        low, high = short(summary.low[chosen]), short(summary.high[chosen])
        titled(self.paths, f"Paths: {name} in {low} to {high}")
        self.paths.show([path(index) for index in [*others, chosen]])
        titled(self.sizes, "Its step, and perturbation (faint)")
        self.sizes.show(
            [sizes(lambda s: s.width, faint=True), sizes(lambda s: s.step, faint=False)]
        )


def _share(summary: Tuning, index: int, value: float | None = None) -> float:
    """Return where a value, by default the start, lies in a parameter's range."""
    low, high = summary.low[index], summary.high[index]
    value = summary.start[index] if value is None else value
    return (value - low) / (high - low) if high > low else 0.5


def _figure(value: float) -> str:
    return f"{value:.3g}" if abs(value) < 1000 else short(value)
