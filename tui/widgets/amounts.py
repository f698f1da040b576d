"""What a person is offered once they have picked an action that takes an amount."""

from arena.reports.painters.base import Sizing
from arena.reports.words import amount
from tui.widgets.chooser import Offer

BACK = "back"
"""The answer that takes the action back."""


class AmountOffers:
    """A few usual amounts, and any other that is typed."""

    def __init__(self, action: str, least: int, most: int, sizing: Sizing) -> None:
        self._action, self._least, self._most, self._sizing = action, least, most, sizing

    @property
    def prompt(self) -> str:
        least, most = (amount(each - self._sizing.base) for each in (self._least, self._most))
        return f"{self._sizing.verb} how much? {least}–{most}. Esc goes back."

    def __call__(self, typed: str) -> dict[str, Offer]:
        totals = {
            t: name for name, t in self._sizing.usual.items() if self._least <= t <= self._most
        }
        if typed.isascii() and typed.isdigit() and len(typed) < 20:
            total = int(typed) + self._sizing.base
            if self._least <= total <= self._most:
                totals.setdefault(total, "")
        return dict(self._offer(*each) for each in sorted(totals.items())) | {
            BACK: Offer("Back", BACK)
        }

    def _offer(self, total: int, name: str) -> tuple[str, Offer]:
        shown = total - self._sizing.base
        return f"{self._action} {total}", Offer(f"{amount(shown):>7}  {name}", str(shown))
