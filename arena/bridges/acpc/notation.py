"""How the ACPC writes a hand, on the wire and in its logs."""

from collections.abc import Sequence
from itertools import pairwise

from arena.games.poker.betting import ACTIONS, CALL, FOLD, Betting
from arena.games.poker.rules import Cards, Poker
from protocol.turns import View

CHIPS = {"holdem": 10, "leduc": 1, "kuhn": 1}
"""The games that its dealer can deal, and its chips to our unit in each."""


def cards_text(game: Poker, holes: Sequence[Cards], board: Cards, round_: int) -> str:
    """Return each seat's cards, and the board round by round, as in ``TdAs|/2c8c3h``."""
    sizes = game.board_sizes[: round_ + 1]
    streets = ["".join(board[start:end]) for start, end in pairwise(sizes)]
    return "/".join(["|".join("".join(hole) for hole in holes), *streets])


def match_state(game: Poker, seat: int, hand: int, view: View) -> str | None:
    """Return the line that tells a player its view, or None if the ACPC's rules have no such line.

    A forfeit folds even where checking is free, which a player would reject. So such a seat is
    shown as checking until it meets a bet.
    """
    players = len(view["spent"])
    real, shown = Betting(game.stakes, players), Betting(game.stakes, players)
    for letter in view["betting"].replace("/", ""):
        actor = real.actor
        real.bet(ACTIONS[letter])
        if not real.folded[actor]:
            shown.bet(ACTIONS[letter])
        while shown.actor >= 0 and real.folded[shown.actor]:
            shown.bet(FOLD if FOLD in shown.choices() else CALL)
    if real.active == 1 < shown.active:
        return None
    holes = [list(hole) for hole in view.get("shown") or [[]] * players]
    holes[seat] = view["hole"]
    cards = cards_text(game, holes, view["board"], shown.round)
    return f"MATCHSTATE:{seat}:{hand}:{shown.text}:{cards}"
