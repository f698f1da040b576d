"""Every format of games, and reading a file in whichever of them it is."""

import re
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
from arena.formats import acpc, acpc_reader, jsonl, pgn, phh, phh_reader, spreadsheet
from arena.formats.base import Writer
from arena.formats.collector import FileGames, FindGame, GameCollector
from arena.formats.pgn_reading import PgnGames
from arena.games.chess.pgn import START as PGN_START
from protocol.errors import ArenaError
from protocol.records import GameSpec

WRITERS: dict[str, type[Writer]] = {
    "jsonl": jsonl.JsonLinesWriter,
    "csv": spreadsheet.CsvWriter,
    "pgn": pgn.PgnWriter,
    "phh": phh.PhhWriter,
    "acpc": acpc.AcpcWriter,
}
"""By the name that ``export --format`` takes."""
READERS = {
    re.compile(r'\{\s*"'): jsonl.read_json_lines,
    phh_reader.TABLE_OR_KEY: phh_reader.read_phh,
    re.compile(r"(?i)(STATE|SCORE)\s*:"): acpc_reader.read_acpc,
}
"""Those that take a whole text, by how its first line begins."""
KINDS = "an ACPC log, a PHH file, a PGN file, or what `arena export --format jsonl` writes"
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
    if PGN_START.match(first):
        games: FileGames = PgnGames(lines(), collector)
    elif read := next((read for start, read in READERS.items() if start.match(first)), None):
        read(piped or read_text(path, megabytes=MOST_MEGABYTES), collector)
        games = FileGames(collector)
    else:
        raise ArenaError(f"{path} is not {KINDS}.") if first else collector.why_empty()
    if not games.count:
        raise collector.why_empty()
    return games
