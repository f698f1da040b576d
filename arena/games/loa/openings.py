"""Openings and whole games as lines of moves: drawing them at random, and reading them."""

import re
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from random import Random

import msgspec

from arena.files.reading import read_lines
from arena.games.loa.rules import COLOURS, PASS, Bitboard, Position, squares
from arena.games.loa.state import Board
from protocol.errors import ArenaError, printable

MOVE = re.compile(r"([a-h][1-8])([-x]?)([a-h][1-8])")
MOVE_NUMBER = re.compile(r"(?<!\w)\d+\.+")
SEPARATOR = re.compile(r'[\s,;"]+')
SIGNS = str.maketrans("–−×:", "--xx")
TEMPO = 0.1
"""What having the move is worth in spread: about half of what one good move gains."""
MAX_LEAD = 0.15


class ExportedGame(msgspec.Struct):
    """What is needed of a line from ``arena export --format jsonl``."""

    actions: list[str]


def random_opening(rng: Random, length: int) -> list[str]:
    """Draw quiet moves that leave the two sides about equally gathered."""
    while True:
        board = Board()
        while board.to_act and len(board.actions) < length:
            moves = board.position.moves()
            board.push(rng.choice([move for move in moves if "x" not in move] or moves))
        if board.to_act and abs(lead(board.position)) <= MAX_LEAD:
            return board.actions


def lead(position: Position) -> float:
    """Return how much more gathered the side to move is than the other, its move included."""
    return spread(position[1 - position.turn]) - spread(position[position.turn]) + TEMPO


def spread(pieces: Bitboard) -> float:
    """Return the pieces' mean distance from their centre of mass, in king moves."""
    places = [divmod(square, 8) for square in squares(pieces)]
    count = len(places)
    ranks, files = map(sum, zip(*places))
    total: int = sum(max(abs(count * r - ranks), abs(count * f - files)) for r, f in places)
    return total / count**2


def read_games(path: str | Path, *, may_end: bool) -> list[str]:
    """Return a file's lines of moves in standard notation. Openings may not end the game."""
    games = [_checked(text, f"{path}, line {n}", may_end) for n, text in read_lines(path)]
    if not games:
        raise ArenaError(f"{path} holds no moves. Write lines such as: b1-b3 h2-f2")
    return games


def check_games(lines: Sequence[str], label: str, *, may_end: bool) -> list[list[str]]:
    """Return the moves of lines that came as a game's option, which anyone may have written."""
    return _check_games(tuple(lines), label, may_end)


# A tuning run sends the same lines with each of its matches.
@lru_cache(maxsize=2)
def _check_games(lines: tuple[str, ...], label: str, may_end: bool) -> list[list[str]]:
    return [_checked(text, f"{label} {n}", may_end).split() for n, text in enumerate(lines, 1)]


def _checked(text: str, where: str, may_end: bool) -> str:
    board = Board()
    try:
        for word in _words(text):
            board.push(_legal_move(board, word))
    except ArenaError as error:
        raise ArenaError(f"{where}: {error}") from None
    if not board.actions:
        raise ArenaError(f"{where}: there is no move. Write moves such as b1-b3 or c1xa3.")
    if not (board.to_act or may_end):
        raise ArenaError(f"{where}: the game is over after {board.actions[-1]}. Stop earlier.")
    return " ".join(board.actions)


def _words(text: str) -> list[str]:
    if text.startswith("{"):
        try:
            return msgspec.json.decode(text, type=ExportedGame).actions
        except (msgspec.DecodeError, RecursionError) as error:
            raise ArenaError(f"cannot read this as an exported game: {error}.") from None
    moves = MOVE_NUMBER.sub(" ", text.partition("#")[0])
    return [word for word in SEPARATOR.split(moves) if word]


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
