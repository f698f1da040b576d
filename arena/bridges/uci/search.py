"""Asking for a move, and reading what the engine says of its search."""

import re
from collections.abc import Sequence
from itertools import takewhile

from protocol.records import Json
from protocol.turns import Turn, View

START = "rnbqkbnr/pppppppp/8/8/8/8/PPPPPPPP/RNBQKBNR w KQkq - 0 1"
KEYS = {word: word for word in ("depth", "seldepth", "multipv", "nodes", "mate")} | {"cp": "score"}
"""Our keys for UCI's words."""
NUMBER = re.compile(rf" ({'|'.join(KEYS)})\s+([-+]?[0-9]{{1,18}})(?!\S)")
FIELDS = {*KEYS, "score", "time", "nps", "hashfull", "tbhits", "sbhits", "cpuload", "wdl"}
FIELDS |= {"currmove", "currmovenumber", "currline", "refutation"}
"""They come in any order, so each ends a principal variation."""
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
    for side, increment in zip("wb", turn.increments or [turn.increment] * 2):
        words += f" {side}inc {round(1000 * increment)}" if increment else ""
    return f"{words} movestogo {turn.moves_to_go}" if turn.moves_to_go else words


def _milliseconds(seconds: float) -> int:
    return max(1, round(1000 * seconds))  # Some engines take zero for no limit.


def search_note(lines: Sequence[str]) -> Json:
    """Return the depth, score, nodes and line of a search, from its last exact score."""
    bounded: Json = {}
    for line in reversed(lines):
        if "score" in line and ("score" in (note := read_report(line)) or "mate" in note):
            del note.get("pv", [])[MAX_LINE:]
            if "bound" not in line:
                return note
            bounded = bounded or note
    return bounded


def read_report(line: str) -> Json:
    """Return what an ``info`` line says of the best move, or nothing for any other line."""
    head, _, rest = line.replace("\t", " ").partition(" string ")[0].partition(" pv ")
    if not FIELDS.isdisjoint(moves := rest.split()):
        head, moves = f"{head} {rest}", list(takewhile(lambda word: word not in FIELDS, moves))
    note: Json = {KEYS[word]: int(number) for word, number in NUMBER.findall(head)}
    if "info" not in head or note.pop("multipv", 1) != 1:
        return {}
    if "mate" in note:  # UCI counts moves, and we plies.
        note["mate"] = 2 * note["mate"] - (note["mate"] > 0)
    if moves:
        note["pv"] = moves
    return note
