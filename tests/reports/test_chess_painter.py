from dataclasses import replace

import chess

from arena.reports.drawing.canvas import Canvas
from arena.reports.drawing.palette import DARK
from arena.reports.painters.rules import Rules
from protocol.records import GameRecord, GameSpec, Ruling

NOTE = {"depth": 9, "score": -31, "nodes": 5200, "pv": ["e7e5", "g1f3", "b8c6", "a1a8"]}
RECORD = GameRecord(
    (0, 1),
    {"fen": chess.STARTING_FEN, "opening": ["e2e4"]},
    ["e2e4", "e7e5"],
    [1.0, 0.0],
    info={1: NOTE},
    ruling=Ruling("resignation", 1),
)


def painted(rules, scene):
    rules.painter.paint(canvas := Canvas(42, 12, DARK), scene)
    return canvas


def test_a_spectator_sees_the_search_and_the_ruling():
    rules = Rules(GameSpec("chess"))
    start, moved, ruled = rules.scenes(RECORD, ["ann", "bob"])
    panel = [line[28:].strip() for line in str(painted(rules, moved)).splitlines()[1:8]]
    assert panel[:2] + panel[3:] == ["1... e5", "depth 9", "score -0.31", "1 Nf3", "2 Nc6", ""]
    assert rules.painter.tell(start, moved) == ["bob plays e5"]
    assert rules.painter.tell(moved, ruled) == ["Ended by resignation"]


def test_a_person_with_black_sits_at_the_bottom():
    rules = Rules(GameSpec("chess"))
    start = rules.scenes(RECORD, ["ann", "bob"])[0]
    assert painted(rules, start).target_at(3, 1) == "a8"
    assert painted(rules, replace(start, person=1)).target_at(3, 1) == "h1"
    assert rules.painter.label("g8f6", start) == "g8f6  Nf6"
