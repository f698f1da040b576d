"""Books of chess openings in EPD, FEN or PGN.

An opening is kept as text: a line of EPD or FEN, or as UCI gives a position, in the form
``startpos moves e4 e5`` or ``fen FEN moves e4 e5``.
"""

import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, takewhile
from typing import Any

import chess

from arena.files.reading import stream_lines
from arena.games.base import Deal
from arena.games.book import AlreadyOver, Entry, read_book
from arena.games.chess.notation import play_moves, read_position
from arena.games.chess.pgn import START, PgnGame, split_games
from arena.games.chess.state import ChessState
from arena.options import construct
from protocol.errors import ArenaError, printable

PGN_START = re.compile(rf"[\[{{]|{START.pattern}")
WITH_MOVES = re.compile(r"startpos|fen |(\S+ +){4}(\d+ +){0,2}moves ")
PLAUSIBLE = re.compile(
    r"(?:[1-8pnbrqkPNBRQK]{1,8}/){7}[1-8pnbrqkPNBRQK]{1,8} [wb] \S+ \S|startpos moves |fen "
)
"""What nearly every good opening starts like. It is far quicker than parsing."""


class Reading:
    """The typed options that decide how a book is read."""

    def __init__(self, *, plies: int | None = None, chess960: bool = False) -> None:
        if plies is not None and plies < 0:
            raise ArenaError(f"chess: plies must be at least 0, not {plies}.")
        self.entries = partial(_entries, plies=plies)
        self.parse = partial(read_opening, chess960=chess960)


def read_chess_book(options: dict[str, Any]) -> dict[str, Any]:
    """Return typed options with the book's openings in place of its name."""
    own = {key: value for key, value in options.items() if key in ("plies", "chess960")}
    reading = construct(Reading, "chess", own)
    rest = {key: value for key, value in options.items() if key != "plies"}
    return read_book(rest, reading.entries, reading.parse, PLAUSIBLE.match)


def _entries(path: str, plies: int | None) -> Iterator[Entry]:
    """Yield a file's openings. What it starts with tells its format."""
    lines = stream_lines(path)
    content = (each for each in lines if each[1] and each[1][0] not in "#%;")
    if (first := next(content, None)) is None:
        return
    if PGN_START.match(first[1]):
        games = split_games(chain([first], lines))
        yield from ((game.line, _opening(game, plies, path)) for game in games)
    else:
        yield from chain([first], content)


def _opening(game: PgnGame, plies: int | None, path: str) -> str:
    if game.is_chess960 is None:
        game.fault = (
            f"the arena has no rules for the variant {printable(game.tags['variant'], 40)}."
        )
    if game.fault:
        raise ArenaError(f"{path}, line {game.line}: {game.fault}")
    start = f"fen {game.tags['fen']}" if "fen" in game.tags else "startpos"
    return " ".join([start, "moves", *game.moves[:plies]])


def read_opening(text: str, *, chess960: bool) -> Deal:
    """Return the deal for an opening, which must leave the game unfinished."""
    position, moves = text, ""
    if WITH_MOVES.match(text):
        position, _, moves = text.removeprefix("fen ").partition(" moves")
    position = chess.STARTING_FEN if position == "startpos" else position
    state = ChessState(read_position(position, chess960=chess960), chess960=chess960)
    play_moves(state, takewhile(lambda _: state.to_act, moves.split()))
    if not state.to_act:
        advice = " Stop earlier, with plies=N." if moves else ""
        raise AlreadyOver(f"the game is already over, by {state.ending}.{advice}")
    return {"fen": state.start, "opening": state.actions}
