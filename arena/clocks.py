"""Reading a time control, as the command line and a tournament's file give it."""

import re

from protocol.errors import ArenaError
from protocol.records import Clock

SECONDS = r"\s*(\d{1,8}(?:\.\d*)?|\.\d+)\s*"


def read_clock(text: str | float | None, move_time: float | None, margin: float) -> Clock | None:
    """Return the time control that ``BASE+INC`` or a time for each move describes, if either."""
    if text is None:
        return None if move_time is None else Clock(per_move=move_time, margin=margin)
    if move_time is not None:
        raise ArenaError("give a clock or a move time, not both.")
    found = re.fullmatch(rf"{SECONDS}(?:\+{SECONDS})?", str(text))
    if not found or not float(found[1]):
        raise ArenaError(f"cannot read the clock {text!r}. Write seconds, as in 10+0.1.")
    return Clock(base=float(found[1]), increment=float(found[2] or 0), margin=margin)
