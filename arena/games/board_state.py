"""What the states of our board games share."""

from collections.abc import Sequence

from arena.games.base import State
from protocol.records import Ruling

REPETITIONS = 3
DRAW = 0.5
BOARD_PHRASES = {
    "capture": "captures",
    "quiet move": "makes a quiet move",
    "phase=opening": "in the opening",
    "phase=middlegame": "in the middlegame",
    "phase=endgame": "in the endgame",
}


class BoardState(State):
    """A game that is won, drawn or lost, and says how it ended."""

    ending: str | None = None

    def forfeit(self, seats: Sequence[int]) -> None:
        super().forfeit(seats)
        self.ending = "forfeit"

    def adjudicate(self, ruling: Ruling) -> None:
        super().adjudicate(ruling)
        self.ending = ruling.reason
