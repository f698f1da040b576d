"""Checking the cards and bets of a poker hand that someone else recorded."""

import re
from collections.abc import Sequence

from arena.formats.collector import Lacking
from arena.games.base import Deal
from arena.games.poker.betting import FOLD, RAISE, Betting
from arena.games.poker.rules import Poker
from protocol.errors import ArenaError
from protocol.records import Forfeit, GameRecord

UNKNOWN = "??"
CARD = re.compile(r"[2-9TJQKA?][cdhs?]", re.IGNORECASE | re.ASCII)
ORDINALS = {1: "second", 2: "third", 4: "fifth"}
"""The bet that is one too many, by the number that a round allows."""


def read_cards(text: str) -> list[str]:
    """Split a run of cards. One that is not wholly known becomes ``??``.

    >>> read_cards("aSTd?h")
    ['As', 'Td', '??']
    """
    cards = CARD.findall(text)
    if "".join(cards) != text:
        raise ArenaError(f"cannot read {text!r} as cards, such as AsTd.")
    return [UNKNOWN if "?" in card else card.capitalize() for card in cards]


class Transcript:
    """A hand's betting, checked as it is read."""

    def __init__(self, game: Poker, players: int) -> None:
        if players not in game.players:
            raise Lacking(f"a table of {players}")
        self.game = game
        self.betting = Betting(game.stakes, players)
        self._record = GameRecord(tuple(range(players)), {}, [], [])

    def act(self, action: str) -> None:
        """Play for the seat whose turn it is."""
        betting, record = self.betting, self._record
        if betting.actor < 0:
            raise ArenaError("the betting goes on after the hand is over.")
        if action == RAISE and not betting.raises_left:
            raise Lacking(f"a {ORDINALS.get(self.game.stakes.raises[-1], 'further')} bet")
        if action == FOLD and FOLD not in betting.choices():
            # The rules know this only as a forfeit, which plays and pays the same.
            free = Forfeit(betting.actor, len(record.actions), "illegal", "folded for nothing")
            record.forfeits = [*(record.forfeits or ()), free]
        betting.bet(action)
        record.actions.append(action)

    def finish(self, holes: list[list[str]], board: list[str]) -> GameRecord:
        """Return the game, as yet without its payoffs."""
        betting = self.betting
        if betting.actor >= 0:
            raise ArenaError("the betting stops before the hand is over.")
        due = self.game.board_sizes[betting.round]
        if len(board) < due:
            raise ArenaError(f"the board has {len(board)} cards, but the betting needs {due}.")
        self._record.deal = {"hole": holes, "board": board}
        check_deal(self.game, self._record.deal, len(betting.spent), also=[UNKNOWN])
        live = [hole for hole, out in zip(holes, betting.folded) if not out]
        if len(live) > 1 and any(UNKNOWN in cards for cards in [*live, board]):
            raise Lacking("a showdown with cards that were never shown")
        return self._record


def check_deal(game: Poker, deal: Deal, players: int, *, also: Sequence[str] = ()) -> None:
    """Refuse cards that the game's deck could not have dealt, apart from those ``also`` allowed."""
    holes, board = deal.get("hole"), deal.get("board")
    if not isinstance(board, list) or len(board) > game.board_sizes[-1]:
        raise ArenaError(f"the board must be a list of up to {game.board_sizes[-1]} cards.")
    sizes = [isinstance(h, list) and len(h) for h in holes] if isinstance(holes, list) else []
    if sizes != [game.hole_size] * players:
        raise ArenaError(f"each of the {players} seats must hold {game.hole_size} card(s).")
    cards = [card for hand in [*deal["hole"], board] for card in hand if card not in also]
    for index, card in enumerate(cards):
        if card not in game.deck:
            raise ArenaError(f"{card} is not in this game's deck.")
        if card in cards[:index]:
            raise ArenaError(f"{card} is dealt twice.")
