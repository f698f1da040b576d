"""Asking for a move, and reading what the engine says of its search."""

import re
from collections.abc import Sequence

from protocol.records import Json
from protocol.turns import Turn, View

START = "rnbqkbnr/pppppppp/8/8/8/8/PPPPPPPP/RNBQKBNR w KQkq - 0 1"
SCORE = re.compile(r" score\s+(cp|mate)\s+([-+]?\d{1,9})")
COUNT = re.compile(r" (depth|seldepth|nodes)\s+(\d{1,18})")
OTHER_LINE = re.compile(r" multipv\s+(?!1\b)")
MAX_LINE = 12
"""So many moves of the expected line are kept with each move of a game."""


def position_command(view: View) -> str:
    start = "startpos" if view["start"] == START else f"fen {view['start']}"
    return f"position {start} moves {' '.join(view['moves'])}".removesuffix(" moves ")


def clock_words(turn: Turn, used: float) -> str:
    """Return the part of ``go`` for a turn's time control, less the seconds already used."""
    if turn.time_left is None:
        return ""
    own = _milliseconds(turn.time_left - used)
    if turn.increment is None:
        return f" movetime {own}"
    other = _milliseconds(turn.clocks[1 - turn.seat]) if turn.clocks else own
    white, black = (other, own) if turn.seat else (own, other)
    words = f" wtime {white} btime {black}"
    if increment := round(1000 * turn.increment):
        words += f" winc {increment} binc {increment}"
    return f"{words} movestogo {turn.moves_to_go}" if turn.moves_to_go else words


def _milliseconds(seconds: float) -> int:
    return max(1, int(1000 * seconds))  # Some engines take zero for no limit.


def search_note(lines: Sequence[str]) -> Json:
    """Return the depth, score, nodes and line of a search, from its last exact score."""
    bounded = None
    for line in reversed(lines):
        if " score " in line and is_report(line) and not OTHER_LINE.search(line):
            if "bound" not in line:
                return _note(line)
            bounded = bounded or line
    return _note(bounded) if bounded else {}


def is_report(line: str) -> bool:
    return line.startswith("info ") and not line.startswith("info string")


def reported_nodes(line: str) -> int:
    return int(dict(COUNT.findall(line)).get("nodes", 0)) if is_report(line) else 0


def _note(line: str) -> Json:
    note: Json = {name: int(count) for name, count in COUNT.findall(line)}
    if found := SCORE.search(line):
        value = int(found[2])
        if found[1] == "cp":
            note["score"] = value
        else:  # UCI counts moves, and we plies.
            note["mate"] = 2 * value - (value > 0)
    if moves := line.partition(" pv ")[2].split(maxsplit=MAX_LINE)[:MAX_LINE]:
        note["pv"] = moves
    return note
