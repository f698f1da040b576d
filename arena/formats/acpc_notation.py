"""How the ACPC writes chips and cards, on the wire and in its logs."""

from collections.abc import Sequence
from itertools import pairwise

from arena.games.poker.rules import Cards, Poker

CHIPS = {"holdem": 10, "nlhe": 100, "leduc": 1, "kuhn": 1}
"""The games that its dealer can deal, and its chips to our unit in each."""
LOW_DECK = {
    "leduc": {"Qh": "2c", "Qs": "2d", "Kh": "3c", "Ks": "3d", "Ah": "4c", "As": "4d"},
    "kuhn": {"Qs": "2c", "Ks": "3c", "As": "4c"},
}
"""Our cards as its older dealers name them: they fill a short deck from the lowest card up."""


def cards_text(game: Poker, holes: Sequence[Cards], board: Cards, round_: int) -> str:
    """Return each seat's cards, and the board round by round, as in ``TdAs|/2c8c3h``."""
    sizes = game.board_sizes[: round_ + 1]
    streets = ["".join(board[start:end]) for start, end in pairwise(sizes)]
    return "/".join(["|".join("".join(hole) for hole in holes), *streets])
