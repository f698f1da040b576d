"""Picking one of many legal actions: by typing it, by the arrow keys, or by clicking."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from textual.message import Message
from textual.widgets import OptionList
from textual.widgets.option_list import Option

from tui.widgets.words import plain

SHOWN_LETTERS = 12
HELP_KEY = "?"


class Offer(NamedTuple):
    label: str
    spelling: str


OffersFor = Callable[[str], Mapping[str, Offer]]
"""Returns the actions on offer, given what is typed."""


class ActionChooser(OptionList, can_focus=False):
    """The screen passes it the keys, so that typing works wherever the mouse has been.

    It keeps every letter, and points at an action only if that is typed whole or moved to. So
    neither a wrong move nor half of one can become another.
    """

    class Narrowed(Message):
        """What is typed, or pointed at, has changed."""

    def __init__(self, play: Callable[[str], None], refuse: Callable[[str, str], None]) -> None:
        """``refuse`` is given what is not legal, and perhaps some advice."""
        super().__init__(id="chooser", classes="panel")
        self._play, self._refuse = play, refuse
        self.typed = ""
        self.offers: list[str] = []
        """The actions that start with what is typed."""
        self._legal: Mapping[str, Offer] = {}
        self._offers_for: OffersFor = lambda typed: {}

    @property
    def is_asking(self) -> bool:
        return bool(self._legal)

    @property
    def pointed(self) -> str:
        return "" if self.highlighted is None or not self.offers else self.offers[self.highlighted]

    def offer(self, offers_for: OffersFor) -> None:
        """What is on offer may depend on what is typed, as with the many sizes of a bet."""
        self._offers_for = offers_for
        self.narrow("")

    def has(self, action: str) -> bool:
        return action in self._legal

    def take_key(self, key: str, letter: str | None) -> bool:
        """Act on a key, unless it is not for a move."""
        edits: dict[str, Callable[[], None]] = {
            "enter": self._submit,
            "backspace": lambda: self.narrow(self.typed[:-1]),
            "escape": lambda: self.narrow(""),
            "up": self.action_cursor_up,
            "down": self.action_cursor_down,
        }
        if key in edits:
            edits[key]()
        elif letter and (letter != HELP_KEY or self._starting(self.typed + letter)):
            self.narrow(self.typed + letter)
        else:
            return False
        return True

    def take_click(self, part: str) -> None:
        """Take a whole action, or a part of one such as the square that a move leaves."""
        joined = self.typed + part
        if action := (part if part in self._legal else self._spelt(joined)):
            self._play(action)
        elif part == self.typed:
            self.narrow("")
        elif start := next(filter(self._starting, (joined, part)), ""):
            self.narrow(start)
        else:
            self._refuse(joined, "")
            self.narrow("")

    def on_option_list_option_selected(self) -> None:
        self._submit()

    def narrow(self, typed: str) -> None:
        """Offer only the actions that start like this."""
        self._legal = self._offers_for(typed)
        whole = self._spelt(typed)
        self.typed = typed
        self.offers = sorted(self._starting(typed), key=lambda action: action != whole)
        self.set_options([Option(plain(self._legal[action].label)) for action in self.offers])
        self.highlighted = 0 if whole else None
        title = f"{'Your move' if self.offers else 'Not legal'}: {typed[-SHOWN_LETTERS:]}_"
        self.border_title = plain(f" {title if self._legal else 'Moves'} ")
        self.set_class(bool(typed and not self.offers), "wrong")
        self.post_message(self.Narrowed())

    def _submit(self) -> None:
        if self.pointed:
            self._play(self.pointed)
        elif self.typed and self.offers:
            self._refuse(self.typed, "Type the rest, or use ↑↓.")
        elif self.typed:
            self._refuse(self.typed, "")
            self.narrow("")

    def _starting(self, typed: str) -> list[str]:
        """Return the actions whose name or spelling starts like this, in either case."""
        return [
            action
            for action in self._legal
            if any(form.startswith(typed.lower()) for form in self._forms(action))
        ]

    def _spelt(self, typed: str) -> str | None:
        """Return the one action that is typed like this. Case counts only to tell two apart."""
        if typed in self._legal:
            return typed
        found = [action for action in self._legal if typed.lower() in self._forms(action)]
        return found[0] if len(found) == 1 else None

    def _forms(self, action: str) -> tuple[str, str]:
        return action.lower(), self._legal[action].spelling.lower()
