"""The game ``chess``. It imports python-chess only once it is played, so that it can be listed."""

from functools import partial
from importlib.util import find_spec
from random import Random
from typing import Any

from arena.extras import missing_extra
from arena.games.base import Deal, State
from arena.games.board import BoardGame
from arena.games.book import Book, Order, check_random_moves
from arena.games.tags import Tags
from protocol.errors import ArenaError

RANDOM_MOVES = 8
STARTS = 960
WORTH = {"p": 1, "n": 3, "b": 3, "r": 5, "q": 9}
OPENING_MOVES, ENDGAME_PIECES = 12, 6
"""The endgame has at most so many pieces, apart from kings and pawns."""
SHORT_OPENINGS = (1, 20, 400, 8902)
"""How many openings there are of each length, at most."""


class Chess(BoardGame):
    """Chess, or Chess960. Seat 0 is White, and actions are as in UCI: e2e4, e7e8q.

    Checkmate wins. Stalemate, the third occurrence of a position, fifty moves without a capture
    or a pawn's move, and too little material to mate are draws at once. To castle, move the king
    two squares; in Chess960, move it onto the rook.
    """

    typed_options = ("openings", "order", "plies", "start", "book_size", "random_moves", "chess960")

    def __init__(
        self,
        *,
        openings: list[str] | None = None,
        order: Order = "sequential",
        random_moves: int | None = None,
        chess960: bool = False,
    ) -> None:
        require_chess()
        from arena.games.chess.books import read_opening

        check_random_moves("chess", random_moves, openings)
        self.random_moves = RANDOM_MOVES if random_moves is None else random_moves
        self.chess960 = chess960
        self.book = Book(openings or (), partial(read_opening, chess960=chess960), order)
        if self.book:
            self.distinct_deals = self.book.distinct
        elif self.random_moves < len(SHORT_OPENINGS):
            self.distinct_deals = SHORT_OPENINGS[self.random_moves] * (STARTS if chess960 else 1)

    @classmethod
    def read_options(cls, options: dict[str, Any]) -> dict[str, Any]:
        require_chess()
        from arena.games.chess.books import read_chess_book

        if "openings" in options:
            return read_chess_book(options)
        for key in ("order", "plies", "start", "book_size"):
            if key in options:
                raise ArenaError(f"chess: {key} applies to a book. Name one with openings=FILE.")
        return options

    def deal(self, rng: Random, players: int) -> Deal:
        from arena.games.chess.openings import random_deal

        return random_deal(rng, self.random_moves, chess960=self.chess960)

    def position_of(self, deal: Deal) -> object:
        return self.start(deal, 2).view(0)["fen"].rsplit(" ", 2)[0]  # Without the counts of moves.

    def check_deal(self, deal: Deal, players: int) -> None:
        from arena.games.chess.notation import check_opening

        check_opening(deal["fen"], deal["opening"], chess960=self.chess960)

    def deal_tags(self, deal: Deal, seat: int) -> Tags:
        return {"opening": " ".join(deal["opening"]) or deal["fen"]}

    def turn_tags(self, state: State, seat: int) -> Tags:
        cells, move = state.view(seat)["fen"].split()[0], state.full_moves() + 1
        lead = sum(w * (cells.count(man.upper()) - cells.count(man)) for man, w in WORTH.items())
        phase = "opening" if move <= OPENING_MOVES else "middlegame"
        if sum(map(cells.lower().count, "nbrq")) <= ENDGAME_PIECES:
            phase = "endgame"
        return {"phase": phase, "move": move, "material": -lead if seat else lead}

    def action_kind(self, state: State, action: str) -> str:
        from arena.games.chess.state import ChessState

        assert isinstance(state, ChessState)
        return "capture" if state.board.is_capture(state.board.parse_uci(action)) else "quiet move"

    def start(self, deal: Deal, players: int) -> State:
        from arena.games.chess.state import ChessState

        play_on = bool(deal.get("play_on"))
        return ChessState(deal["fen"], deal["opening"], chess960=self.chess960, play_on=play_on)


def require_chess() -> None:
    """Raise an error that says how to install python-chess, if it is missing."""
    if find_spec("chess") is None:
        raise missing_extra("chess", "chess")
