"""A run of a kind that has no screen of its own."""

import json
from collections.abc import Iterable

from rich.text import Text
from textual.containers import VerticalScroll
from textual.widget import Widget

from arena.mirror import Mirror
from tui.drawing.words import plain
from tui.screens.base import LEAVING, Caption, MirrorScreen


class OtherScreen(MirrorScreen):
    BINDINGS = [*LEAVING]

    def __init__(self, mirror: Mirror, run: int) -> None:
        super().__init__(mirror)
        self._run_id = run
        self._fields = Caption(id="fields", classes="fitted")

    def body(self) -> Iterable[Widget]:
        yield VerticalScroll(self._fields)

    def update(self) -> None:
        if run := self.mirror.runs.get(self._run_id):
            self.head(run)
            fields = run.summary | ({"error": run.error} if run.error else {})
            lines = [
                plain(f"{key}  ", self.palette.muted)
                + plain(json.dumps(value, ensure_ascii=False), self.palette.text, 1000)
                for key, value in list(fields.items())[:200]
            ]
            self._fields.show(Text("\n").join(lines))
