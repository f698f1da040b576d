"""A run of a kind that has no screen of its own."""

import json
from collections.abc import Iterable

from rich.text import Text
from textual.containers import VerticalScroll
from textual.widget import Widget

from arena.spectate.mirror import Mirror
from tui.drawing.words import plain
from tui.screens.base import COMMON_BINDINGS, RunScreen
from tui.sources.overview import RunOverview
from tui.widgets.caption import Caption


class OtherScreen(RunScreen):
    BINDINGS = [*COMMON_BINDINGS]
    ABOUT = [
        "This kind of run has no screen of its own, so its summary is listed as it was stored."
    ]

    def __init__(self, mirror: Mirror, run: int) -> None:
        super().__init__(mirror, run)
        self._fields = Caption(id="fields", classes="fitted")

    def body(self) -> Iterable[Widget]:
        yield VerticalScroll(self._fields)

    def show_run(self, overview: RunOverview) -> None:
        run = overview.run
        fields = run.summary | ({"error": run.error} if run.error else {})
        lines = [
            plain(f"{key}  ", self.palette.muted)
            + plain(json.dumps(value, ensure_ascii=False), self.palette.text, 1000)
            for key, value in list(fields.items())[:200]
        ]
        self._fields.show(Text("\n").join(lines))
