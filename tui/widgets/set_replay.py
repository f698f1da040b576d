"""The legs of one set, stepped through together."""

from collections.abc import Sequence
from functools import cache

from arena.reports.painters.base import Scene
from arena.reports.painters.rules import Rules
from protocol.records import GameRecord


class SetReplay:
    """A leg that ends before the others stays at its last scene."""

    def __init__(
        self, rules: Rules, names: Sequence[str], legs: Sequence[GameRecord], number: int | None
    ) -> None:
        self.legs = legs
        self.number = number
        """The set's, or None for a game that is still being played."""
        self.step = 0
        self.shown = range(min(1, len(legs)))
        """The legs that there is room for."""
        self._scenes = cache(lambda leg: rules.scenes(legs[leg], names))

    @property
    def last(self) -> int:
        return max((len(self._scenes(leg)) - 1 for leg in self.shown), default=0)

    def go(self, step: int) -> None:
        self.step = min(max(step, 0), self.last)

    def frame(self, first: int, room: int) -> None:
        """Show as many legs as there is room for, from one on."""
        room = min(room, len(self.legs))
        first = min(max(first, 0), len(self.legs) - room)
        self.shown = range(first, first + room)
        self.go(self.step)

    def moment(self, leg: int) -> tuple[Scene | None, Scene]:
        """Return a leg's scene before the present one, and the present one."""
        scenes = self._scenes(leg)
        step = min(self.step, len(scenes) - 1)
        return scenes[step - 1] if step else None, scenes[step]
