"""Finding a game's painter through entry points, for our games and third parties' alike."""

import sys
from typing import cast

from arena import plugins
from arena.games.base import Game
from tui.drawing.canvas import Canvas
from tui.games.base import Painter, Scene
from tui.games.text import TextPainter


def find_painter(name: str, game: Game) -> Painter:
    """Return the game's own painter, or else that of the nearest game that it extends."""
    try:
        for each in (name, *_ancestors(game)):
            if each in plugins.installed("view"):
                return TextPainter(game, plugins.load("view", each))
            if each in plugins.installed("painter"):
                return cast(Painter, plugins.load("painter", each)(game))
    except Exception as error:  # A plug-in's fault must not end the interface.
        return FailedPainter(game, error)
    return TextPainter(game)


class FailedPainter(TextPainter):
    """Stands in for one that could not be made, so that the fault is told in the picture."""

    def __init__(self, game: Game, error: Exception) -> None:
        super().__init__(game)
        self._error = error

    def paint(self, canvas: Canvas, scene: Scene) -> None:
        raise self._error.with_traceback(None)


def _ancestors(game: Game) -> list[str]:
    """Return the names of the installed games of which this is an instance, the nearest first."""
    classes = {
        name: getattr(sys.modules.get(point.module), point.attr or "", None)
        for name, point in plugins.installed("game").items()
    }  # A base class is imported already, so no other game need be.
    return [name for base in type(game).__mro__ for name in classes if classes[name] is base]
