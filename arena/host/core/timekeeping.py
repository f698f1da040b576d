"""The seats' clocks in one game."""

from protocol.records import Clock
from protocol.turns import Turn


class GameClock:
    """A seat that is on time is floored at zero, and then gets its increment."""

    __slots__ = ("_control", "_left")

    def __init__(self, control: Clock, seats: int) -> None:
        self._control = control
        self._left = None if control.base is None else [control.base] * seats

    def stamp(self, turn: Turn) -> float:
        """Write the time into a turn, and return the seconds after which it is lost."""
        control = self._control
        if self._left is None:
            turn.time_left = control.per_move or 0.0
        else:
            turn.time_left, turn.increment = self._left[turn.seat], control.increment
            turn.clocks = self._left.copy()
            if control.moves:
                turn.moves_to_go = control.moves - turn.decision % control.moves
        return turn.time_left + control.margin

    def charge(self, turn: Turn, seconds: float) -> None:
        """Take the seconds that a stamped turn took."""
        control = self._control
        if self._left is not None and turn.time_left is not None:
            renewal = control.base if turn.moves_to_go == 1 else None
            left = max(0.0, turn.time_left - seconds)
            self._left[turn.seat] = left + control.increment + (renewal or 0.0)
