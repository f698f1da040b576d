"""Drawing a game for a page, with the painter that draws it in the terminal."""

import math
from collections.abc import Sequence
from dataclasses import replace

from arena.reports.page.drawing import Box, Frame, Shape
from protocol.records import GameRecord, GameSpec
from tui.drawing.canvas import distinct
from tui.drawing.palette import DARK
from tui.drawing.shapes import ShapeCanvas
from tui.games.rules import Rules
from tui.games.text import painted

NAME_WIDTH = 24
MAX_STEPS = 400
"""A longer game is shown from so many steps before its end."""


def illustrate(spec: GameSpec, record: GameRecord, names: Sequence[str]) -> list[Frame]:
    """Return a game at its start and after each move."""
    rules = Rules(spec)
    scenes = rules.scenes(record, distinct(names, NAME_WIDTH))
    width, height = rules.painter.page_size
    width = max(width, rules.painter.min_width(len(record.seats)))
    frames = []
    for before, scene in list(zip([None, *scenes], scenes))[-MAX_STEPS - 1 :]:
        canvas = painted(rules.painter, scene, lambda: ShapeCanvas(width, height, DARK))
        told = rules.tell(before, scene) if rules.game and not scene.remark else [scene.remark]
        frames.append(Frame(width, height, canvas.shapes(), " · ".join(told)))
    used = max((_bottom(shape) for frame in frames for shape in frame.shapes), default=1)
    return [replace(frame, height=min(height, used)) for frame in frames]


def _bottom(shape: Shape) -> int:
    return math.ceil(shape.y + (shape.height if isinstance(shape, Box) else 1))
