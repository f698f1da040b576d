"""A run of a kind that has no screen of its own."""

from collections.abc import Iterable

from rich.text import Text
from textual.containers import VerticalScroll
from textual.widget import Widget

from tui.screens.base import COMMON_BINDINGS, RunScreen
from tui.sources.overview import RunOverview
from tui.widgets.words import plain

MAX_LINES = 200


class OtherScreen(RunScreen):
    BINDINGS = [*COMMON_BINDINGS]
    ABOUT = [
        "This kind of run has no screen of its own, so its summary is listed as it was stored."
    ]

    def body(self) -> Iterable[Widget]:
        yield VerticalScroll(self.words)

    def show_run(self, overview: RunOverview) -> None:
        lines = [overview.report.verdict, *overview.report.notes[:MAX_LINES]]
        self.words.show(Text("\n").join(plain(line, limit=1000) for line in lines))
