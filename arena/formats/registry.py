"""Every format of games, and reading a file in whichever of them it is."""

from pathlib import Path

from arena.files.reading import MOST_MEGABYTES, content_lines, read_text
from arena.formats import acpc, jsonl, pgn, phh, spreadsheet
from arena.formats.base import Format
from arena.formats.collector import FileGames, FindGame, GameCollector
from protocol.errors import ArenaError
from protocol.records import GameSpec

FORMATS: dict[str, Format] = {
    "jsonl": jsonl.FORMAT,
    "csv": spreadsheet.FORMAT,
    "pgn": pgn.FORMAT,
    "phh": phh.FORMAT,
    "acpc": acpc.FORMAT,
}
"""By the name that ``export --format`` takes."""
COMMENTS = "#;%"


def read_games(
    path: str | Path, game: GameSpec | None = None, find: FindGame = lambda spec: None
) -> FileGames:
    """Return the games of a file, checked by the rules.

    The content tells the format. ``game`` is for a file that does not name its own.
    """
    text = read_text(path, megabytes=MOST_MEGABYTES)
    games = GameCollector(str(path), game, find)
    _, first = next(content_lines(text, COMMENTS), (0, ""))
    readers = [each.reader for each in FORMATS.values() if each.reader]
    if reader := next((each for each in readers if each.first_line.match(first)), None):
        reader.read(text, games)
    elif first:
        *others, last = [each.title for each in reversed(readers)]
        raise ArenaError(f"{path} is not {', '.join(others)}, or {last}.")
    return games.result()
