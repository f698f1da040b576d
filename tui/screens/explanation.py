"""Where a match's bots part. Choosing a row goes to its example."""

from collections.abc import Sequence

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Footer, OptionList, Static

from arena.reports.document import Report
from tui.screens.text import MAX_CHARACTERS
from tui.widgets.words import plain


class ExplanationScreen(ModalScreen[int | None]):
    """It is dismissed with the number of the set to show."""

    BINDINGS = [Binding("escape,e,q", "dismiss", "Close", key_display="esc")]
    AUTO_FOCUS = "OptionList"

    def __init__(self, report: Report) -> None:
        super().__init__()
        self._report = report.shortened()

    def compose(self) -> ComposeResult:
        report = self._report
        with VerticalScroll(id="text"):
            yield Static(plain(report.verdict, limit=MAX_CHARACTERS), classes="heading")
            yield Static(plain(f"{report.heading} Enter shows an example.", limit=MAX_CHARACTERS))
            for grid in report.tables:
                yield OptionList(*(_option(grid.headers, row) for row in grid.rows))
            for note in (*report.warnings, *report.notes):
                yield Static(plain(note, limit=MAX_CHARACTERS))
        yield Footer(compact=True, show_command_palette=False)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss(self._report.tables[0].examples[event.option_index])


def _option(headers: Sequence[str], row: Sequence[str]) -> Text:
    figures = " · ".join(f"{header}: {cell}" for header, cell in zip(headers[1:], row[1:]) if cell)
    return Text("\n  ").join([plain(row[0], "bold", limit=MAX_CHARACTERS), plain(figures)])
