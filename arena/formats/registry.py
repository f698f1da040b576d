"""Every format of games, and reading a file in whichever of them it is."""

from collections.abc import Iterator
from pathlib import Path

from arena.files.reading import (
    MOST_MEGABYTES,
    is_file,
    numbered_lines,
    read_text,
    stream_lines,
    user_path,
)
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
    """Return the games of a file.

    The content tells the format. ``game`` is for a file that does not name its own.
    """
    collector = GameCollector(str(path), game, find)
    piped = None if is_file(user_path(path)) else read_text(path, megabytes=MOST_MEGABYTES)

    def lines() -> Iterator[tuple[int, str]]:
        if piped is None:
            return stream_lines(path)
        return ((number, line.strip()) for number, line in numbered_lines(piped))

    first = next((line for _, line in lines() if line and line[0] not in COMMENTS), "")
    readers = [each.reader for each in FORMATS.values() if each.reader]
    if not (reader := next((each for each in readers if each.first_line.match(first)), None)):
        *others, last = [each.title for each in reversed(readers)]
        unknown = ArenaError(f"{path} is not {', '.join(others)}, or {last}.")
        raise unknown if first else collector.why_empty()
    if reader.read:
        reader.read(piped or read_text(path, megabytes=MOST_MEGABYTES), collector)
    games = reader.stream(lines(), collector) if reader.stream else FileGames(collector)
    if not games.count:
        raise collector.why_empty()
    return games
