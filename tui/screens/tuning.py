"""A tuning run: its learning curve, and each parameter's path and step size."""

import asyncio
import math
from collections.abc import Callable, Iterable
from contextlib import suppress

import msgspec
from rich.text import Text
from textual.binding import Binding
from textual.containers import Grid
from textual.widget import Widget

from arena.reports.words import count
from arena.spectate.mirror import Mirror, thinned
from arena.stats.moments import Z95
from protocol.errors import ArenaError
from protocol.params import Choice
from protocol.records import Json
from protocol.tuning import TuningStep, TuningSummary
from tui.drawing.canvas import clipped, distinct
from tui.drawing.words import fitting, paragraph, plain, short
from tui.screens.base import COMMON_BINDINGS, RunScreen
from tui.sources.overview import RunOverview
from tui.widgets.caption import Caption, titled
from tui.widgets.chart import Chart, Series
from tui.widgets.tables import Column, LiveTable, right

MAX_LISTED = 50
"""Of more parameters, those that moved furthest are listed."""
MAX_PATHS = 8
MAX_CHOICE = 10
MAX_POINTS = 120


def learning_curve(summary: TuningSummary) -> list[Series]:
    games = [0, *(point.games for point in summary.curve)]
    gains = [0.0, *(point.mean for point in summary.curve)]
    return [Series(games, gains, 0, [0.0, *(Z95 * point.stderr for point in summary.curve)])]


class TuningScreen(RunScreen):
    BINDINGS = [
        Binding("a", "alone", "Alone or all"),
        *COMMON_BINDINGS,
    ]
    ABOUT = [
        "The gain is what the parameters have won over their start, on the monitoring deals. "
        "A path is where a parameter has been, as a share of its range. The last chart has the "
        "chosen parameter's step and perturbation sizes, on a log scale. For a switch or a "
        "choice, it has the share of pairs whose sides had different options.",
    ]
    KEYS = {"↑ ↓": "Choose a parameter", "a": "Show its path alone, or among the others"}

    def __init__(self, mirror: Mirror, run: int) -> None:
        super().__init__(mirror, run)
        self.table = LiveTable(id="parameters").add_class("panel")
        self.curve = Chart(id="curve").add_class("panel")
        self.paths = Chart(id="paths", limits=(0, 1), label="{:.0%}".format).add_class("panel")
        self.sizes = Chart(id="sizes", label=_percent).add_class("panel")
        self._words = Caption(id="words", classes="fitted")
        self._steps: list[TuningStep] = []
        self._alone = False
        self._shown: object = None

    def body(self) -> Iterable[Widget]:
        yield self._words
        yield Grid(self.curve, self.paths, self.table, self.sizes, id="quarters")

    def on_mount(self) -> None:
        self.run_worker(self._fetch())

    def on_data_table_row_highlighted(self) -> None:
        self.look()

    def action_alone(self) -> None:
        self._alone = not self._alone
        self.look()

    def show_run(self, overview: RunOverview) -> None:
        showing = (overview, self._steps, self.table.chosen, self._alone, self.size, self.palette)
        if showing == self._shown:
            return
        self._shown, summary, width = showing, overview.summary, self.size.width - 2
        if not isinstance(summary, TuningSummary):
            self._words.show(
                paragraph(overview.verdict or "Waiting for the first iteration…", width)
            )
            return
        gain, muted = overview.headline, self.palette.muted
        facts = [
            Text(f"Gain {gain} " if gain and not overview.run.error else "", "bold"),
            plain(summary.unit, muted),
            Text(f" · {summary.games:,} of {summary.budget:,} games", muted),
            Text(f", {count(summary.iterations, 'step')}", muted),
            plain(f" of {summary.optimizer}", muted),
        ]
        self._words.show(fitting(facts, width) + "\n" + paragraph(overview.verdict, width, 2))
        titled(self.curve, "Gain by games played, 95% band")
        self.curve.show(learning_curve(summary), 0)
        if summary.names:
            self._plot(summary, self._list(summary))

    async def _fetch(self) -> None:
        known: list[Json] = []
        fetched = None
        while True:
            run = self.mirror.runs.get(self.run_id)
            with suppress(ArenaError, msgspec.ValidationError):
                if run is not fetched or not self.mirror.keeps_sets:
                    steps, fetched = await self.mirror.steps(self.run_id, known), run
                    if steps is not known:
                        known = steps
                        self._steps = msgspec.convert(thinned(steps, MAX_POINTS), list[TuningStep])
            await asyncio.sleep(1)

    def _list(self, summary: TuningSummary) -> list[int]:
        """Fill the table, and return the indexes of its parameters."""
        palette, now = self.palette, summary.numbers()
        mattered = {effect.name for effect in summary.effects if effect.mattered}

        def moved(index: int) -> float:
            return abs(_share(summary, index, now[index]) - _share(summary, index))

        def figures(numbers: list[float], style: str) -> list[Text]:
            values = (summary.value_of(summary.names[index], numbers[index]) for index in listed)
            return [right(_figure(value), style) for value in values]

        listed = sorted(sorted(range(len(now)), key=moved, reverse=True)[:MAX_LISTED])
        title = "Parameters"
        if len(listed) < len(now):
            title = f"The {len(listed)} of {len(now):,} that moved most"
        titled(self.table, title + ", * mattered" * bool(mattered))
        columns = [
            Column(right("start"), figures(summary.start, palette.muted), 6),
            Column(right("now"), figures(now, "bold"), 6),
        ]
        room = self.table.spare(columns)
        names = distinct([summary.names[index] for index in listed], room - bool(mattered))
        cells = [
            Text(name + "*" * (summary.names[index] in mattered), palette.nth(index))
            for index, name in zip(listed, names)
        ]
        self.table.show(listed, [Column(Text(), cells, room), *columns])
        return listed

    def _plot(self, summary: TuningSummary, listed: list[int]) -> None:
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

        def sizes(of: Callable[[TuningStep], list[float]], *, faint: bool) -> Series:
            logs = [math.log10(min(max(abs(of(step)[chosen]), 1e-6), 1e3)) for step in steps]
            return Series(games, logs, chosen, faint=faint)

        name = summary.names[chosen]
        low, high = short(summary.low[chosen]), short(summary.high[chosen])
        span = ", ".join(map(_figure, summary.choices.get(name, ()))) or f"{low} to {high}"
        titled(self.paths, f"Paths: {name} in {span}")
        self.paths.show([path(index) for index in [*others, chosen]])
        if name in summary.choices:  # Options have no step.
            titled(self.sizes, "Pairs that compare its options")
            self.sizes.show([sizes(lambda s: [max(w, 0.01) for w in s.width], faint=False)])
            return
        titled(self.sizes, "Its step, and perturbation (faint)")
        self.sizes.show(
            [sizes(lambda s: s.width, faint=True), sizes(lambda s: s.step, faint=False)]
        )


def _percent(logarithm: float) -> str:
    """Return a share to two digits.

    >>> _percent(0), _percent(-2.5)
    ('100%', '0.32%')
    """
    return f"{float(f'{100 * 10**logarithm:.2g}'):g}%"


def _share(summary: TuningSummary, index: int, value: float | None = None) -> float:
    """Return where a value, by default the start, lies in a parameter's range."""
    low, high = summary.low[index], summary.high[index]
    value = summary.start[index] if value is None else value
    return (value - low) / (high - low) if high > low else 0.5


def _figure(value: Choice) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if not isinstance(value, int | float):
        return clipped(str(value), MAX_CHOICE)
    return f"{value:z.3g}" if abs(value) < 1000 else short(value)
