"""What the betting so far says: each opponent's actions, with the situation of each."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.games.poker.betting import ACTIONS, CALL, FOLD, RAISE, Betting
from arena.games.poker.variants import FullDeck

Evidence = NDArray[np.float64]
"""A row for each action of an opponent still in the hand, with these columns."""
ROUND, OPPONENT, RAISED, MAY_RAISE, PRICE, PRESSURE = range(6)
MEMORY = 0.5
"""The discount in a player's empirical probability of raising."""


class History(NamedTuple):
    betting: Betting
    """As it now stands. It is shared, and must not be changed."""
    evidence: Evidence
    aggression: list[float]
    """Each seat's discounted empirical probability of raising."""


@lru_cache(maxsize=8192)
def read_history(text: str, players: int, seat: int) -> History:
    """Replay a betting string. Opponents still in are numbered from 0, in seat order."""
    betting = Betting(FullDeck.stakes, players)
    aggression = [0.0] * players
    rows = []
    for letter in text.replace("/", ""):
        action, actor = ACTIONS[letter], betting.actor
        to_call = betting.level - betting.spent[actor]
        price = to_call / (sum(betting.spent) + to_call)
        pressure = max(
            aggression[s] for s in range(players) if s != actor and not betting.folded[s]
        )
        if action != FOLD and betting.choices() != (CALL,):
            rows.append(
                (betting.round, actor, action == RAISE, betting.raises_left > 0, price, pressure)
            )
        aggression[actor] = MEMORY * aggression[actor] + (1 - MEMORY) * (action == RAISE)
        betting.bet(action)
    opponents = [s for s in range(players) if s != seat and not betting.folded[s]]
    kept = [(row[0], opponents.index(row[1]), *row[2:]) for row in rows if row[1] in opponents]
    return History(betting, np.array(sorted(kept), np.float64).reshape(-1, 6), aggression)
