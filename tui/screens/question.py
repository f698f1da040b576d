"""A question at the foot of another screen."""

from textual.app import ComposeResult
from textual.binding import Binding
from textual.screen import ModalScreen
from textual.widgets import Footer, Input, Static

from tui.widgets.words import plain


class Question(ModalScreen[str | None]):
    """It wants a line if it is given one to start from, and else y. Esc answers None."""

    BINDINGS = [
        Binding("y", "dismiss('y')", "Yes"),
        Binding("escape,n", "dismiss", "Cancel", key_display="esc"),
    ]

    def __init__(self, question: str, line: str | None = None) -> None:
        super().__init__()
        self._question, self._line = question, line

    def compose(self) -> ComposeResult:
        yield Static(plain(self._question, "bold"))
        if self._line is not None:
            yield Input(self._line, compact=True)
        yield Footer(compact=True, show_command_palette=False)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        self.dismiss(event.value.strip())
