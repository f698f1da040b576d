"""What engines' PGN says beside the moves, as in ``{+0.31/14 0.212s, n=51234, sd=20}``."""

import re

from protocol.records import ForfeitReason, Json

BOOK = "book"
TERMINATIONS: dict[ForfeitReason, str] = {
    "illegal": "illegal move",
    "late": "time forfeit",
    "crash": "abandoned",
    "error": "abandoned",
}
"""The tag for each reason of a forfeit."""
COUNTS = {"nodes": "n", "seldepth": "sd"}
SEARCH = re.compile(r"(?<![\w.])([+-]?)(?:M(\d{1,4})|(\d{1,6}\.\d{1,6}))/(\d{1,4})")
SECONDS = re.compile(r"(?<![\w.=])(\d{1,8}(?:\.\d{1,9})?)s\b")


def write_note(info: Json) -> str:
    """Return a move's comment: the mover's score in pawns, depth and time, then any counts."""
    known = {k: v for k, v in info.items() if isinstance(v, int | float) and abs(v) < 1e18}
    search = []
    if mate := known.get("mate"):
        search.append(f"{'+' if mate > 0 else '-'}M{abs(mate):.0f}/{known.get('depth', 0):.0f}")
    elif "score" in known:
        search.append(f"{known['score'] / 100:+z.2f}/{known.get('depth', 0):.0f}")
    if "seconds" in known:
        search.append(f"{known['seconds']:z.3f}s")
    counts = [f"{label}={known[key]:.0f}" for key, label in COUNTS.items() if key in known]
    return ", ".join(filter(None, [" ".join(search), *counts]))


def read_note(comment: str) -> Json:
    """Return what ``write_note`` would have written a comment from."""
    info: Json = {}
    if found := SEARCH.search(comment):
        sign, mate, pawns, depth = found.groups()
        info["depth"] = int(depth)
        if mate:
            info["mate"] = int(sign + mate)
        else:
            info["score"] = round(100 * float(sign + pawns))
    if found := SECONDS.search(comment):
        info["seconds"] = float(found[1])
    for key, label in COUNTS.items():
        if found := re.search(rf"\b{label}=(\d{{1,18}})", comment):
            info[key] = int(found[1])
    return info
