"""Drawing a game for a page, with the painter that draws it in the terminal."""

import math
from collections.abc import Sequence
from dataclasses import replace

from arena.reports.drawing.canvas import ShapeCanvas, distinct
from arena.reports.drawing.palette import DARK
from arena.reports.drawing.shapes import Box, Frame, Symbol
from arena.reports.names import NAME_WIDTH
from arena.reports.painters.base import Painter
from arena.reports.painters.rules import Rules
from arena.reports.painters.text import painted
from protocol.records import GameRecord, GameSpec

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
    return _cropped(frames, Painter.page_size[0])


def _cropped(frames: list[Frame], least_width: int) -> list[Frame]:
    """Return frames without the rows and columns that none of them uses."""
    right, bottom = float(least_width), 1.0
    for shape in {shape for frame in frames for shape in frame.shapes}:
        if not isinstance(shape, Symbol):
            right = max(right, shape.x + shape.width + 1)
            bottom = max(bottom, shape.y + (shape.height if isinstance(shape, Box) else 1))
    width, height = min(frames[0].width, math.ceil(right)), math.ceil(bottom)
    return [replace(frame, width=width, height=height) for frame in frames]
