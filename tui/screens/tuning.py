"""A tuning run: its learning curve, and each parameter's path and step size."""

import asyncio
import math
from collections.abc import Iterable
from contextlib import suppress

import msgspec
from rich.text import Text
from textual.binding import Binding
from textual.containers import Grid
from textual.widget import Widget

from arena.reports.document import Curve
from arena.reports.drawing.canvas import clipped, distinct
from arena.reports.drawing.geometry import Axis
from arena.reports.tuning import MAX_PATHS, by_distance, gain_chart, path_of, span_text, value_text
from arena.reports.words import count
from arena.spectate.mirror import Mirror, thinned
from protocol.errors import ArenaError
from protocol.records import Json
from protocol.tuning import TuningStep, TuningSummary
from tui.screens.base import COMMON_BINDINGS, RunScreen
from tui.sources.overview import RunOverview
from tui.widgets.caption import titled
from tui.widgets.chart import Chart
from tui.widgets.tables import Column, LiveTable, right
from tui.widgets.words import fitting, paragraph, plain

MAX_LISTED = 50
"""Of more parameters, those that moved furthest are listed."""
MAX_VALUE, DIGITS = 11, 5
MAX_POINTS = 120
SHARES = Axis(0, 1, is_upright=True)


class TuningScreen(RunScreen, inherit_bindings=False):
    BINDINGS = [Binding("a", "alone", "Path alone or among all"), *COMMON_BINDINGS]
    ABOUT = [
        "The gain is what the parameters have won over their start, on the monitoring deals. "
        "A path is where a parameter has been, as a share of its range. The last chart has the "
        "chosen parameter's step and perturbation sizes, on a log scale. For a switch or a "
        "choice, it has the share of pairs whose sides had different options.",
    ]

    def __init__(self, mirror: Mirror, run: int) -> None:
        super().__init__(mirror, run)
        self.table = LiveTable(id="parameters").add_class("panel")
        self.curve = Chart(id="curve").add_class("panel")
        self.paths = Chart(id="paths", heights=SHARES, label="{:.0%}".format).add_class("panel")
        self.sizes = Chart(id="sizes", label=_percent).add_class("panel")
        self._steps: list[TuningStep] = []
        self._alone = False

    def body(self) -> Iterable[Widget]:
        yield self.words
        yield Grid(self.curve, self.paths, self.table, self.sizes, id="quarters")

    def on_mount(self) -> None:
        self.run_worker(self._fetch())

    def on_data_table_row_highlighted(self) -> None:
        self.look()

    def action_alone(self) -> None:
        self._alone = not self._alone
        self.look()

    def show_run(self, overview: RunOverview) -> None:
        if not self.has_changed(overview, self._steps, self.table.chosen, self._alone):
            return
        summary, verdict, width = overview.summary, overview.report.verdict, self.size.width - 2
        if not isinstance(summary, TuningSummary):
            self.words.show(paragraph(verdict or "Waiting for the first iteration…", width))
            return
        gain, muted = overview.score, self.palette.muted
        facts = [
            Text(f"Gain {gain} " if gain and not overview.run.error else "", "bold"),
            plain(summary.unit, muted),
            Text(f" · {summary.games:,} of {summary.budget:,} games", muted),
            Text(f", {count(summary.iterations, 'step')}", muted),
            plain(f" of {summary.optimizer}", muted),
        ]
        self.words.show(fitting(facts, width) + "\n" + paragraph(verdict, width, 2))
        titled(self.curve, "Gain by games played, 95% band")
        self.curve.show(gain_chart(summary).curves, [0])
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

        def figures(numbers: list[float], style: str) -> list[Text]:
            values = (value_text(summary, summary.names[i], numbers[i], DIGITS) for i in listed)
            return [right(clipped(value, MAX_VALUE), style) for value in values]

        listed = sorted(by_distance(summary)[:MAX_LISTED])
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
        name, games = summary.names[chosen], [step.games for step in steps]
        page = listed.index(chosen) // MAX_PATHS * MAX_PATHS
        others = [] if self._alone else [i for i in listed[page : page + MAX_PATHS] if i != chosen]

        def sizes(shares: Iterable[float], *, is_faint: bool = False) -> Curve:
            logs = [math.log10(min(max(abs(share), 1e-6), 1e3)) for share in shares]
            return Curve(name, games, logs, colour=chosen, is_faint=is_faint)

        span = span_text(summary, name, summary.low[chosen], summary.high[chosen])
        titled(self.paths, f"Paths: {name} in {span}")
        faint = [path_of(summary, steps, index)._replace(is_faint=True) for index in others]
        self.paths.show([*faint, path_of(summary, steps, chosen)])
        widths = [step.width[chosen] for step in steps]
        if name in summary.choices:  # Options have no step.
            titled(self.sizes, "Pairs that compare its options")
            self.sizes.show([sizes(max(width, 0.01) for width in widths)])
        else:
            titled(self.sizes, "Its step, and perturbation (faint)")
            self.sizes.show([sizes(widths, is_faint=True), sizes(s.step[chosen] for s in steps)])


def _percent(logarithm: float) -> str:
    """Return a share to two digits.

    >>> _percent(0), _percent(-2.5)
    ('100%', '0.32%')
    """
    return f"{float(f'{100 * 10**logarithm:.2g}'):g}%"
