"""The tree of a game's betting, grown as hands reach it, so that they share the work."""

from functools import lru_cache
from operator import sub

from arena.games.poker.betting import Betting, Pot
from arena.games.poker.stakes import Stakes
from protocol.turns import View

KEPT_SPOTS = 20_000
"""Enough for all of heads-up limit play. Other trees are begun again when they are full."""
KEPT_ACTIONS = 12
"""From one spot. Bets of ever new sizes would only fill the tree with spots that never recur."""


class Spot:
    """A point in the betting, and all that follows from it without the cards. It never changes."""

    __slots__ = ("after", "betting", "kept", "legal", "pots", "ranges", "round", "to_act", "views")

    def __init__(self, betting: Betting, kept: bool = True) -> None:
        self.betting = betting
        self.kept = kept
        self.round = betting.round
        self.to_act = (betting.actor,) if betting.actor >= 0 else ()
        self.legal = betting.choices()
        self.ranges = betting.ranges(self.legal)
        self.pots: list[Pot] = [] if self.to_act else betting.pots()
        self.after: dict[str, Spot] = {}
        """By action, as far as any hand has gone."""
        self.views: dict[int, View] = {}
        """By seat, as far as any hand has asked."""

    def blank_view(self, seat: int) -> View:
        """Return a seat's view with no cards in it, and keep it."""
        betting = self.betting
        view = self.views[seat] = {
            "hole": (),
            "board": (),
            "betting": betting.text,
            "pot": betting.pot,
            "to_call": betting.to_call(seat),
            "spent": betting.spent,
            "folded": betting.folded,
        }
        if betting.structure.stacks:
            view["stacks"] = list(map(sub, betting.stacks, betting.spent))
        return view


class Spots:
    """The spots of one betting structure and table size."""

    def __init__(self, stakes: Stakes, players: int) -> None:
        self.first = Spot(Betting(stakes, players))
        self._count = 0

    def grow(self, spot: Spot, action: str) -> Spot:
        """Return the spot that an action leads to, and keep it if it may recur."""
        betting = spot.betting.copy()
        betting.bet(action)
        if not spot.kept or len(spot.after) >= KEPT_ACTIONS:
            return Spot(betting, kept=False)
        self._count += 1
        if self._count % KEPT_SPOTS == 0:
            self.first = Spot(self.first.betting)
        after = spot.after[action] = Spot(betting)
        return after


spots_of = lru_cache(maxsize=64)(Spots)
