"""The seats' clocks in one game."""

from protocol.records import Clock
from protocol.turns import Turn


class GameClock:
    """A seat that is on time is floored at zero. Each turn has its increment, the first too."""

    __slots__ = ("_controls", "_increments", "_left")

    def __init__(self, controls: list[Clock | None]) -> None:
        self._controls = controls
        self._left = {
            seat: control.base + control.increment
            for seat, control in enumerate(controls)
            if control and control.base is not None
        }
        increments = [control.increment if control else 0.0 for control in controls]
        self._increments = increments if len(set(increments)) > 1 else None

    def stamp(self, turn: Turn, timeout: float) -> float:
        """Write the time into a turn, and return the seconds after which it is lost."""
        if (control := self._controls[turn.seat]) is None:
            return timeout
        if control.base is None:
            turn.time_left = control.per_move or 0.0
        else:
            turn.time_left, turn.increment = self._left[turn.seat], control.increment
            if len(self._left) == len(self._controls):
                turn.clocks, turn.increments = list(self._left.values()), self._increments
            if control.moves:
                turn.moves_to_go = control.moves - turn.decision % control.moves
        return turn.time_left + control.margin

    def charge(self, turn: Turn, seconds: float) -> None:
        """Take the seconds that a stamped turn took."""
        control = self._controls[turn.seat]
        if control and control.base is not None and turn.time_left is not None:
            renewal = control.base if turn.moves_to_go == 1 else 0.0
            left = max(0.0, turn.time_left - seconds)
            self._left[turn.seat] = left + control.increment + renewal
