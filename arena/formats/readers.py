"""Reading a file of games, whichever of our formats it is in."""

import re
from pathlib import Path

from arena.files.reading import content_lines, read_text
from arena.formats.acpc import COMMENTS, read_acpc
from arena.formats.collector import Collector, Games
from arena.formats.jsonl import read_json_lines
from arena.formats.phh import read_phh
from protocol.errors import ArenaError
from protocol.records import GameSpec

__all__ = ["Games", "read_games"]


def read_games(path: str | Path, game: GameSpec | None = None) -> Games:
    """Return the games of a PHH file, an ACPC log or exported JSON lines, checked by the rules.

    The content tells the format. ``game`` is for JSON lines that do not name theirs.
    """
    text = read_text(path)
    games = Collector(str(path))
    _, first = next(content_lines(text, COMMENTS), (0, ""))
    if first.startswith("{"):
        read_json_lines(text, games, game)
    elif re.match(r"(STATE|SCORE)\s*:", first, re.IGNORECASE):
        read_acpc(text, games)
    elif re.match(r"""\[\s*[\w"'-]|[\w"'-]+\s*=""", first):  # A TOML table or key.
        read_phh(text, games)
    elif first:
        raise ArenaError(
            f"{path} is not a PHH file, an ACPC log, or what `arena export --format jsonl` writes."
        )
    return games.result()
