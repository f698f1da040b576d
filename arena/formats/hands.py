"""What the poker formats share: checking the cards and bets of a hand that others recorded."""

import re
from collections.abc import Collection

import msgspec

from arena.formats.collector import MissingRule, Unfinished, Unreadable
from arena.games.actions import IllegalAction, checked_action
from arena.games.poker.betting import FOLD, RAISE, Betting
from arena.games.poker.rules import Poker
from arena.games.poker.stakes import Stakes
from arena.plugins import make_game
from protocol.errors import ArenaError
from protocol.records import Forfeit, GameRecord, GameSpec

UNKNOWN = "??"
CARD = re.compile(r"[2-9TJQKA?][cdhs?]", re.IGNORECASE | re.ASCII)
ORDINALS = {1: "second", 2: "third", 4: "fifth"}
"""The bet that is one too many, by the number that a round allows."""


def poker_rules(spec: GameSpec, title: str, held: Collection[str], other: str) -> Poker:
    """Return a game's rules, if a poker format holds it. ``other`` says what holds the rest."""
    if spec.name not in held or not isinstance(game := make_game(spec), Poker):
        raise ArenaError(
            f"{title} holds {', '.join(held)}, not {spec.name}. "
            f"Use --format {other}, or jsonl for any game."
        )
    return game


def read_cards(text: str) -> list[str]:
    """Split a run of cards. One that is not wholly known becomes ``??``.

    >>> read_cards("aSTd?h")
    ['As', 'Td', '??']
    """
    cards = CARD.findall(text)
    if "".join(cards) != text:
        raise Unreadable(f"{text!r} is not cards, such as AsTd.")
    return [UNKNOWN if "?" in card else card.capitalize() for card in cards]


class HandBuilder:
    """A hand's betting, checked as it is read."""

    def __init__(self, game: Poker, players: int, stakes: Stakes) -> None:
        if players not in game.players:
            raise MissingRule(f"a table of {players}")
        self.game = game
        self.betting = Betting(stakes, players)
        self._record = GameRecord(tuple(range(players)), {}, [], [])

    def act(self, action: str) -> None:
        """Play for the seat whose turn it is."""
        betting, record = self.betting, self._record
        if betting.actor < 0:
            raise ArenaError("the betting goes on after the hand is over.")
        if action == RAISE and not betting.raises_left:
            raise MissingRule(f"a {ORDINALS.get(self.game.stakes.raises[-1], 'further')} bet")
        if action == FOLD and FOLD not in betting.choices():
            # The rules know this only as a forfeit, which plays and pays the same.
            free = Forfeit(betting.actor, len(record.actions), "illegal", "folded for nothing")
            record.forfeits = [*(record.forfeits or ()), free]
        elif action not in betting.choices():
            self._check(action)
        betting.bet(action)
        record.actions.append(action)

    def _check(self, action: str) -> None:
        betting = self.betting
        try:
            checked_action(action, betting.choices(), betting.ranges())
        except IllegalAction as error:
            raise IllegalAction(
                f"after {betting.text!r} comes {action[:40]!r} as a total for the hand, {error}."
            ) from None

    def finish(self, holes: list[list[str]], board: list[str]) -> GameRecord:
        """Return the game, as yet without its payoffs."""
        betting = self.betting
        if betting.actor >= 0:
            raise Unfinished
        due = self.game.board_sizes[betting.round]
        if len(board) < due:
            raise ArenaError(f"the board has {len(board)} cards, but the betting needs {due}.")
        self._record.deal = {"hole": holes, "board": board}
        if betting.structure != self.game.stakes:
            self._record.deal["stakes"] = msgspec.to_builtins(betting.structure)
        self.game.check_deal(self._record.deal, len(betting.spent), also=[UNKNOWN])
        live = [hole for hole, out in zip(holes, betting.folded) if not out]
        if len(live) > 1 and any(UNKNOWN in cards for cards in [*live, board]):
            raise MissingRule("a showdown with cards that were never shown")
        return self._record
