"""The line that tells an ACPC player the state of its hand, kept up to date action by action."""

import re
from collections.abc import Mapping
from dataclasses import replace
from operator import add

from arena.formats.acpc_notation import cards_text
from arena.games.poker.betting import CALL, FOLD, Betting, actions_in
from arena.games.poker.rules import Cards, Poker
from arena.games.poker.stakes import Stakes
from protocol.turns import View

ODD_FOLD = re.compile(r"(?:^|/)[^r/]*f")
"""A fold with no raise before it in its round. Without one, our betting is written as theirs."""


class MatchState:
    """One hand, as one seat sees it."""

    def __init__(
        self, game: Poker, players: int, seat: int, hand: int, card_names: Mapping[str, str]
    ) -> None:
        self._game, self._players, self._seat = game, players, seat
        self._card_names = card_names
        self._head = f"MATCHSTATE:{seat}:{hand}"
        self._legal: LegalBetting | None = None
        self._cards, self._cards_round = "", -1

    def line(self, view: View) -> str | None:
        """Return the line for the seat's latest view, or None if the ACPC's rules have none."""
        betting = view["betting"]
        if "f" in betting and ODD_FOLD.search(betting):
            self._legal = self._legal or LegalBetting(self._stakes(view), self._players)
            if (betting := self._legal.follow(betting)) is None:
                return None
        round_, last = betting.count("/"), self._cards_round
        if round_ != last or "shown" in view:
            if round_ == last + 1 > 0 and "shown" not in view:
                self._cards += self._street_text(view, round_)
            else:
                self._cards = self._cards_text(view, round_)
            self._cards_round = round_
        return f"{self._head}:{betting}:{self._cards}"

    def _street_text(self, view: View, round_: int) -> str:
        sizes = self._game.board_sizes
        return "/" + "".join(self._named(view["board"][sizes[round_ - 1] : sizes[round_]]))

    def _named(self, cards: Cards) -> Cards:
        return list(map(self._card_names.__getitem__, cards)) if self._card_names else cards

    def _stakes(self, view: View) -> Stakes:
        """An event does not give the game's options, but its view shows the stacks."""
        stacks = tuple(map(add, view["spent"], view.get("stacks", ())))
        return replace(self._game.stakes, stacks=stacks)

    def _cards_text(self, view: View, round_: int) -> str:
        holes: list[Cards] = list(view.get("shown") or [()] * self._players)
        holes[self._seat] = view["hole"]
        named = list(map(self._named, holes))
        return cards_text(self._game, named, self._named(view["board"]), round_)


class LegalBetting:
    """A hand's betting, in a form that a player accepts.

    A forfeit folds even where checking is free, which a player would reject. So such a seat is
    shown as checking until it meets a bet.
    """

    def __init__(self, stakes: Stakes, players: int) -> None:
        self._real, self._shown = Betting(stakes, players), Betting(stakes, players)

    def follow(self, betting: str) -> str | None:
        """Take the real betting so far. Return what to show, or None if a forfeit has ended it."""
        real, shown = self._real, self._shown
        for action in actions_in(betting[len(real.text) :]):
            real.bet(action)
            if action != FOLD:
                shown.bet(action)
            while shown.actor >= 0 and real.folded[shown.actor]:
                shown.bet(FOLD if FOLD in shown.choices() else CALL)
        ended_early = real.active == 1 < shown.active or real.actor < 0 <= shown.actor
        return None if ended_early else shown.text
