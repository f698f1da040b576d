"""What our board games and their states share."""

from collections.abc import Sequence
from random import Random

from arena.games.base import Deal, Game, State
from arena.games.book import Book
from protocol.records import Ruling

REPETITIONS = 3
DRAW = 0.5


class BoardGame(Game):
    """A deal is an opening: from the book or, if that is empty, the one that ``deal`` draws."""

    win_loss = True
    hidden = False
    deal_options = ("openings", "order", "random_moves")
    phrases = {
        "capture": "captures",
        "quiet move": "makes a quiet move",
        "phase=opening": "in the opening",
        "phase=middlegame": "in the middlegame",
        "phase=endgame": "in the endgame",
    }
    book: Book[Deal]

    def deal_place(self, number: int, key: int) -> int:
        return self.book.place(number, key) if self.book else number

    def numbered_deal(self, number: int, rng: Random, players: int) -> Deal:
        return self.book.opening(number) if self.book else self.deal(rng, players)


class BoardState(State):
    """A game that is won, drawn or lost, and says how it ended."""

    ending: str | None = None

    def forfeit(self, seats: Sequence[int]) -> None:
        super().forfeit(seats)
        self.ending = "forfeit"

    def adjudicate(self, ruling: Ruling) -> None:
        super().adjudicate(ruling)
        self.ending = ruling.reason
