"""Drawing actions from stated probabilities, so that a match can take out their luck."""

from collections.abc import Sequence
from itertools import accumulate

from arena.games.actions import IllegalAction, checked_action
from arena.games.base import Policy
from protocol.turns import Ranges

MOST_ACTIONS = 64
"""Each action of a policy is valued, so a longer one is not used."""
ROUNDING = 1e-4


def checked_policy(
    stated: Policy, legal: Sequence[str], ranges: Ranges, most: int = MOST_ACTIONS
) -> Policy | None:
    """Return probabilities that can be drawn from, or None if these are not those of legal actions.

    They come in one order whatever the bot's, so that similar bots draw alike.
    """
    weights, total = stated.values(), sum(stated.values())
    if len(stated) > most or not abs(total - 1) < ROUNDING or min(weights) < 0:
        return None
    policy: Policy = {}
    for text, weight in stated.items():
        if weight:
            try:
                action = checked_action(text, legal, ranges)
            except IllegalAction:
                return None
            policy[action] = policy.get(action, 0.0) + weight / total

    def place(action: str) -> tuple[int, int]:
        name, _, amount = action.rpartition(" ")
        return (legal.index(name), int(amount)) if name in ranges else (legal.index(action), 0)

    return {action: policy[action] for action in sorted(policy, key=place)}


def drawn_action(policy: Policy, uniform: float) -> str:
    """Return the action that a number from 0 to 1 picks."""
    for action, below in zip(policy, accumulate(policy.values())):
        if uniform < below:
            return action
    return action
