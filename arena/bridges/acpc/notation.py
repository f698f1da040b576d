"""The line that tells an ACPC player the state of a hand."""

from arena.formats.acpc_notation import cards_text
from arena.games.poker.betting import ACTIONS, CALL, FOLD, Betting
from arena.games.poker.rules import Poker
from protocol.turns import View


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
