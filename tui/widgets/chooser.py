"""Picking one of many legal actions: by typing its start, by the arrow keys, or by clicking."""

from collections.abc import Mapping
from typing import NamedTuple

from textual.message import Message
from textual.widgets import OptionList
from textual.widgets.option_list import Option

from tui.drawing.words import plain


class Offer(NamedTuple):
    label: str
    spelling: str


class ActionChooser(OptionList, can_focus=False):
    """The screen passes it the keys, so that typing works wherever the mouse has been."""

    class Narrowed(Message):
        """What is typed, or pointed at, has changed."""

    def __init__(self) -> None:
        super().__init__(id="chooser", classes="panel")
        self.typed = ""
        self.offers: list[str] = []
        self._choices: Mapping[str, Offer] = {}

    @property
    def pointed(self) -> str:
        return "" if self.highlighted is None or not self.offers else self.offers[self.highlighted]

    def offer(self, choices: Mapping[str, Offer]) -> None:
        self._choices = choices
        self.narrow("")

    def narrow(self, typed: str) -> bool:
        """Offer only the actions that start like this, unless none does."""
        fitting = [action for action, c in self._choices.items() if c.spelling.startswith(typed)]
        if typed and not fitting:
            return False
        fitting.sort(key=lambda action: self._choices[action].spelling != typed)
        self.typed, self.offers = typed, fitting
        self.set_options([Option(plain(self._choices[action].label)) for action in fitting])
        self.highlighted = 0 if typed else None
        self.border_title = plain(f" Your move: {typed}_ " if fitting else " Moves ")
        self.post_message(self.Narrowed())
        return True

    def spelt(self, typed: str) -> str | None:
        """Return the action that is spelt exactly like this."""
        return next((action for action, c in self._choices.items() if c.spelling == typed), None)
