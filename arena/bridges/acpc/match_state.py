"""The line that tells an ACPC player the state of its hand, kept up to date action by action."""

from collections.abc import Mapping

from arena.formats.acpc_notation import cards_text
from arena.games.poker.betting import ACTIONS, CALL, FOLD, Betting
from arena.games.poker.rules import Cards, Poker
from protocol.turns import View


class MatchState:
    """One hand, as one seat sees it.

    A forfeit folds even where checking is free, which a player would reject. So such a seat is
    shown as checking until it meets a bet.
    """

    def __init__(
        self, game: Poker, players: int, seat: int, hand: int, card_names: Mapping[str, str]
    ) -> None:
        self._game, self._seat, self._card_names = game, seat, card_names
        self._head = f"MATCHSTATE:{seat}:{hand}"
        self._real = Betting(game.stakes, players)
        self._shown = Betting(game.stakes, players)
        self._cards, self._cards_round = "", -1

    def line(self, view: View) -> str | None:
        """Return the line for the seat's latest view, or None if the ACPC's rules have none."""
        real, shown = self._real, self._shown
        for letter in view["betting"][len(real.text) :]:
            if letter != "/":
                self._bet(ACTIONS[letter])
        if real.active == 1 < shown.active:
            return None
        if shown.round != self._cards_round or "shown" in view:
            self._cards, self._cards_round = self._cards_text(view), shown.round
        return f"{self._head}:{shown.text}:{self._cards}"

    def _bet(self, action: str) -> None:
        real, shown = self._real, self._shown
        real.bet(action)
        if action != FOLD:
            shown.bet(action)
        while shown.actor >= 0 and real.folded[shown.actor]:
            shown.bet(FOLD if FOLD in shown.choices() else CALL)

    def _cards_text(self, view: View) -> str:
        holes: list[Cards] = list(view.get("shown") or [[]] * len(self._real.spent))
        holes[self._seat], board = view["hole"], view["board"]
        if names := self._card_names:
            holes = [[names[card] for card in hole] for hole in holes]
            board = [names[card] for card in board]
        return cards_text(self._game, holes, board, self._shown.round)
