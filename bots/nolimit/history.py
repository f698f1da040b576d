"""What the betting so far says: each opponent's actions, with the sizes that it met and chose."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from arena.games.poker.betting import FOLD, RAISE, Betting, actions_in
from arena.games.poker.variants import NoLimitHoldem
from bots.nolimit.model import Evidence


@lru_cache(maxsize=8192)
def read_evidence(text: str, stacks: tuple[int, ...], seat: int) -> Evidence:
    """Replay a betting string. Opponents still in are numbered from 0, in seat order."""
    betting = Betting(replace(NoLimitHoldem.stakes, stacks=stacks), len(stacks))
    rows = []
    for action in actions_in(text):
        actor, round_, level, pot = betting.actor, betting.round, betting.level, betting.pot
        to_call, may_raise = betting.to_call(actor), RAISE in betting.choices()
        betting.bet(action)
        if action != FOLD:
            raised = (betting.level - level) / (pot + to_call) if may_raise else -1.0
            rows.append((round_, actor, to_call / pot, raised))
    opponents = [s for s, out in enumerate(betting.folded) if s != seat and not out]
    kept = [(row[0], opponents.index(row[1]), *row[2:]) for row in rows if row[1] in opponents]
    return np.array(kept, np.float64).reshape(-1, 4)
