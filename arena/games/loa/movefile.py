"""Files with a line of moves for each opening, or for each whole game."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import msgspec

from arena.files.reading import MOST_MEGABYTES, numbered_lines, read_text, stream_lines
from arena.games.book import AlreadyOver, Entry, read_book
from arena.games.loa.rules import COLOURS, PASS
from arena.games.loa.state import Board
from protocol.errors import ArenaError, printable

MOVE = re.compile(r"([a-h][1-8])([-x]?)([a-h][1-8])")
MOVE_NUMBER = re.compile(r"(?<!\w)\d+\.+")
SEPARATOR = re.compile(r'[\s,;|"]+')
SIGNS = str.maketrans("–−×:", "--xx")
STANDARD = re.compile(rf"(([a-h][1-8][-x][a-h][1-8]|{PASS})( |$))+")
LIKE_A_MOVE = re.compile(rf"[a-z]\d[-x]?[a-z]\d|\b[a-h]\d|^\W*{PASS}\b|^{{")
ROW_NUMBER = re.compile(r'^"?\d+"?[\s,;|]')
"""The first cell of a row that R or pandas wrote."""
FIRST_SQUARES = frozenset(
    [file + rank for file in "bcdefg" for rank in "18"]
    + [file + rank for file in "ah" for rank in "234567"]
)


class ExportedGame(msgspec.Struct):
    """What is needed of a line from ``arena export --format jsonl``."""

    actions: list[str]


def read_openings(options: dict[str, Any]) -> dict[str, Any]:
    """Return typed options with the file that ``openings`` names replaced by its excerpt."""
    return read_book(
        options, lambda path: _entries(stream_lines(path)), opening_moves, STANDARD.fullmatch
    )


def read_games(path: str | Path) -> list[str]:
    """Return a file's games in standard notation, all checked."""
    entries = _entries(numbered_lines(read_text(path, megabytes=MOST_MEGABYTES)))
    games = [" ".join(_game_moves(text, f"{path}, line {line}")) for line, text in entries]
    if not games:
        raise ArenaError(f"{path} holds no moves. Write lines such as: b1-b3 h2-f2")
    return games


def check_games(lines: Sequence[str], label: str) -> list[list[str]]:
    """Return the moves of lines that came as a game's option, which anyone may have written."""
    return _check_games(tuple(lines), label)


# A tuning run sends the same lines with each of its matches.
@lru_cache(maxsize=2)
def _check_games(lines: tuple[str, ...], label: str) -> list[list[str]]:
    return [_game_moves(text, f"{label} {number}") for number, text in enumerate(lines, 1)]


@lru_cache(maxsize=2**12)
def opening_moves(text: str) -> list[str]:
    """Return a line's moves, if they are legal and leave the game open."""
    board = _play(text)
    if not board.to_act:
        raise AlreadyOver(f"the game is over after {board.actions[-1]}. Stop earlier.")
    return board.actions


def _game_moves(text: str, where: str) -> list[str]:
    try:
        return _play(text).actions
    except ArenaError as error:
        raise ArenaError(f"{where}: {error}") from None


def _entries(lines: Iterable[Entry]) -> Iterator[Entry]:
    """Yield the lines of moves, without titles, or the heading and row numbers of a data frame."""
    begun = False
    for number, line in lines:
        text = line.strip()
        if text.startswith("#") or not text.strip(',;|" \t'):
            continue
        if begun := begun or bool(LIKE_A_MOVE.search(text.lower().translate(SIGNS))):
            yield number, text if STANDARD.fullmatch(text) else _standard(text)


def _standard(text: str) -> str:
    """Return a line in standard notation without playing it, or as it is if it cannot be read."""
    try:
        words = _words(text)
    except ArenaError:
        return text
    taken, moves = set(FIRST_SQUARES), []
    for word in words:
        move = word.lower().translate(SIGNS)
        if parts := MOVE.fullmatch(move):
            origin, sign, target = parts.groups()
            move = origin + (sign or ("x" if target in taken else "-")) + target
            taken.discard(origin)
            taken.add(target)
        elif move != PASS:
            return text
        moves.append(move)
    return " ".join(moves) or text


def _play(text: str) -> Board:
    board = Board()
    for word in _words(text):
        board.push(_legal_move(board, word))
    if not board.actions:
        raise ArenaError("there is no move. Write moves such as b1-b3 or c1xa3.")
    return board


def _words(text: str) -> list[str]:
    if text.startswith("{"):
        try:
            return msgspec.json.decode(text, type=ExportedGame).actions
        except (msgspec.DecodeError, RecursionError) as error:
            raise ArenaError(f"cannot read this as an exported game: {error}.") from None
    moves = MOVE_NUMBER.sub(" ", ROW_NUMBER.sub("", text.partition("#")[0]))
    words = [word for word in SEPARATOR.split(moves) if word]
    while words[-1:] == ["NA"]:  # R fills up a short row with these.
        words.pop()
    return words


def _legal_move(board: Board, word: str) -> str:
    which = f"move {len(board.actions) + 1}, '{printable(word, 20)}',"
    move = word.lower().translate(SIGNS)
    parts = MOVE.fullmatch(move)
    if not parts and move != PASS:
        raise ArenaError(f"{which} cannot be read. Write moves such as b1-b3 or c1xa3.")
    if not board.to_act:
        raise ArenaError(f"{which} comes after the end of the game.")
    legal = board.position.moves()
    if move in legal:
        return move
    from_there = [each for each in legal if each[:2] == move[:2]]
    for each in from_there:
        if each[:2] + each[3:] == move:
            return each
    choices = f"From {move[:2]}: {', '.join(from_there)}" if from_there else f"One is {legal[0]}"
    raise ArenaError(f"{which} is not a legal move for {COLOURS[board.position.turn]}. {choices}.")
