"""Reading a time control, as the command line and a tournament's file give it."""

import re

from protocol.errors import ArenaError
from protocol.records import Clock

MOVES = r"\s*([1-9]\d{0,5})\s*"
SECONDS = r"\s*(\d{1,8}(?:\.\d*)?|\.\d+)\s*"


def read_clock(text: str | float | None, move_time: float | None, margin: float) -> Clock | None:
    """Return the time control that ``[MOVES/]BASE[+INC]`` or a move time describes, if either."""
    if text is None:
        return None if move_time is None else Clock(per_move=move_time, margin=margin)
    if move_time is not None:
        raise ArenaError("give a clock or a move time, not both.")
    found = re.fullmatch(rf"(?:{MOVES}/)?{SECONDS}(?:\+{SECONDS})?", str(text))
    if not found or not float(found[2]):
        raise ArenaError(
            f"cannot read the clock {text!r}. Write seconds, as in 10+0.1, or 40/60+0.1 for "
            "60 more seconds every 40 moves."
        )
    moves = int(found[1]) if found[1] else None
    return Clock(base=float(found[2]), increment=float(found[3] or 0), margin=margin, moves=moves)


def clock_text(clock: Clock | None) -> str:
    """Return a time control as PGN has it."""
    if clock is None:
        return "-"
    if clock.base is None:
        return f"{clock.per_move:g}/move"
    moves = f"{clock.moves}/" if clock.moves else ""
    return f"{moves}{clock.base:g}+{clock.increment:g}".removesuffix("+0")
