"""The game ``loa``."""

from random import Random
from typing import Any

from arena.games.base import Deal, State
from arena.games.board import BoardGame
from arena.games.book import CHECKED, Book, Order, check_random_moves
from arena.games.loa.movefile import opening_moves, read_openings
from arena.games.loa.openings import random_opening
from arena.games.loa.state import Board
from arena.games.tags import Tags
from protocol.errors import ArenaError

RANDOM_MOVES = 4
MIDDLEGAME, ENDGAME = 10, 30
"""These phases begin after so many moves, counting both sides'."""
SHORT_OPENINGS = {0: 1, 1: 36, 2: 1244}
"""How many openings there are of each length. Only the balanced ones are dealt."""


class LinesOfAction(BoardGame):
    """Lines of Action: be the first to join all your pieces. Seat 0 is Black.

    A piece moves across, down or diagonally, exactly as many squares as there are pieces on that
    whole line. It may jump its own pieces but not the enemy's, and captures by landing. A side with
    no move passes.

    You win when all your pieces touch, by sides or corners, even if the enemy's capture brought
    that about. It is a draw if both sides connect at once, or a position occurs for the third time.
    """

    typed_options = ("openings", "order", "start", "book_size", "random_moves", "max_moves")

    def __init__(
        self,
        *,
        openings: list[str] | None = None,
        random_moves: int | None = None,
        max_moves: int | None = None,
        order: Order = "sequential",
    ) -> None:
        check_random_moves("loa", random_moves, openings)
        self.random_moves = RANDOM_MOVES if random_moves is None else random_moves
        if max_moves is not None and max_moves < 1:
            raise ArenaError(f"loa: max_moves must be at least 1, not {max_moves}.")
        self.max_moves = max_moves
        self.book = Book(openings or (), lambda text: {"opening": opening_moves(text)}, order)
        for place in range(min(CHECKED, len(self.book))):
            self.book.opening(place)
        self.distinct_deals = self.book.distinct or SHORT_OPENINGS.get(self.random_moves)

    @classmethod
    def read_options(cls, options: dict[str, Any]) -> dict[str, Any]:
        return read_openings(options)

    def deal(self, rng: Random, players: int) -> Deal:
        return {"opening": random_opening(rng, self.random_moves)}

    def position_of(self, deal: Deal) -> object:
        return Board(deal["opening"]).position

    def turn_tags(self, state: State, seat: int) -> Tags:
        assert isinstance(state, Board)
        made, pieces = len(state.actions), [side.bit_count() for side in state.position[:2]]
        phase = "opening" if made < MIDDLEGAME else "middlegame" if made < ENDGAME else "endgame"
        return {"phase": phase, "move": made // 2 + 1, "material": pieces[seat] - pieces[1 - seat]}

    def action_kind(self, state: State, action: str) -> str:
        return "capture" if "x" in action else "quiet move"

    def start(self, deal: Deal, players: int) -> State:
        opening = deal["opening"]
        return Board(opening, self.max_moves and len(opening) + self.max_moves)
