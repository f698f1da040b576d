"""Where a match's bots part. Choosing a row goes to its example."""

from collections.abc import Sequence

from rich.text import Text
from textual.app import ComposeResult
from textual.widgets import OptionList, Static

from arena.reports.document import Report
from tui.screens.text import MAX_CHARACTERS, TextScreen
from tui.widgets.words import plain


class ExplanationScreen(TextScreen):
    """It is dismissed with the number of the set to show."""

    AUTO_FOCUS = "OptionList"

    def __init__(self, report: Report) -> None:
        self._report = report = report.shortened()
        super().__init__({report.verdict: [f"{report.heading} Enter shows an example."]})

    def body(self) -> ComposeResult:
        yield from super().body()
        for grid in self._report.tables:
            yield OptionList(*(_option(grid.headers, row) for row in grid.rows))
        for note in (*self._report.warnings, *self._report.notes):
            yield Static(plain(note, limit=MAX_CHARACTERS))

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss(self._report.tables[0].examples[event.option_index])


def _option(headers: Sequence[str], row: Sequence[str]) -> Text:
    figures = " · ".join(f"{header}: {cell}" for header, cell in zip(headers[1:], row[1:]) if cell)
    return Text("\n  ").join([plain(row[0], "bold", limit=MAX_CHARACTERS), plain(figures)])
