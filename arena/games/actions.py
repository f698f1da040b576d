"""Checking an action, which may take an amount, such as ``raise 250``."""

import re
from collections.abc import Sequence
from random import Random

from protocol.errors import ArenaError, printable
from protocol.turns import Answer, Ranges, Turn

WHOLE = re.compile(r"(-?[0-9]{1,16})(?:\.0*)?")
"""A whole number, which some languages print as ``250.0``."""


class IllegalAction(ArenaError):
    """An action that the rules do not allow where it was played."""


def checked_action(action: str, legal: Sequence[str], ranges: Ranges) -> str:
    """Return an action as the rules get it, or raise IllegalAction with what would be legal.

    An action that takes an amount always has it there. Without one it means the least.

    >>> checked_action("raise", ["call", "raise"], {"raise": [200, 900]})
    'raise 200'
    """
    if action in ranges:
        return f"{action} {ranges[action][0]}"
    name, _, amount = action.rpartition(" ")
    if name in ranges:
        least, most = ranges[name]
        if (whole := WHOLE.fullmatch(amount)) and least <= int(whole[1]) <= most:
            return f"{name} {int(whole[1])}"
        raise IllegalAction(f"but {name} takes a whole number from {least} to {most}")
    if action in legal:
        return action
    shown = (f"{a} {ranges[a][0]} to {ranges[a][1]}" if a in ranges else str(a) for a in legal)
    raise IllegalAction(f"not one of {printable(', '.join(shown), 80)}")


def random_action(rng: Random, legal: Sequence[str], ranges: Ranges) -> str:
    """Return any legal action. An amount is the least, the most or any, equally often."""
    action = rng.choice(legal)
    if action not in ranges:
        return action
    least, most = ranges[action]
    return f"{action} {rng.choice([least, most, rng.randint(least, most)])}"


def fault_of(turn: Turn, answer: Answer) -> str | None:
    """Return why an answer forfeits its turn, if it does."""
    if answer.error is not None:
        return answer.error or "gave up"
    try:
        checked_action(answer.action, turn.legal, turn.ranges)
    except IllegalAction as error:
        return f"answered {answer.action[:40]!r}, {error}"
    return None
