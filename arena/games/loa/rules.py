"""Positions and moves of Lines of Action, on bitboards: a1 is bit 0, b1 bit 1, h8 bit 63."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

Bitboard = int
Square = int

BLACK, WHITE = 0, 1
COLOURS = ("Black", "White")
PASS = "pass"
NAMES = [file + rank for rank in "12345678" for file in "abcdefgh"]
SQUARES = {name: square for square, name in enumerate(NAMES)}
AXES = ((1, 0), (0, 1), (1, 1), (-1, 1))
"""The steps in file and rank along the four lines through a square."""
NOT_FILE_A = 0xFEFEFEFEFEFEFEFE
NOT_FILE_H = 0x7F7F7F7F7F7F7F7F
BLACK_DIGITS = str.maketrans("bw.", "100")
WHITE_DIGITS = str.maketrans("bw.", "010")


class Position(NamedTuple):
    """The pieces and the side to move.

    >>> START.after("b1-b3").after("a2-c2").rows()[5:]
    ['wb.....w', '..w....w', '..bbbbb.']
    """

    black: Bitboard
    white: Bitboard
    turn: int

    @classmethod
    def from_rows(cls, rows: Sequence[str], turn: int) -> "Position":
        """Read a board as ``rows`` writes it."""
        cells = "".join(row[::-1] for row in rows)
        black, white = (int(cells.translate(digits), 2) for digits in (BLACK_DIGITS, WHITE_DIGITS))
        return cls(black, white, turn)

    def rows(self) -> list[str]:
        """Return ranks 8 to 1, each from file a to h, in ``b``, ``w`` and ``.``."""
        cells = ["."] * 64
        for pieces, letter in ((self.black, "b"), (self.white, "w")):
            for square in squares(pieces):
                cells[square] = letter
        text = "".join(cells)
        return [text[start : start + 8] for start in range(56, -8, -8)]

    def moves(self) -> list[str]:
        """Return the legal moves, or the pass if there is none. The game must not be over."""
        own, enemy = self[self.turn], self[1 - self.turn]
        both = own | enemy
        return [
            capture if target & enemy else quiet
            for square in squares(own)
            for line, leaps in LINES[square]
            for target, between, quiet, capture in leaps[(line & both).bit_count()]
            if not (target & own or between & enemy)
        ] or [PASS]

    def after(self, move: str) -> "Position":
        """Return the position that a legal move leads to."""
        origin, target = _ends(move)
        if self.turn == BLACK:
            return Position(self.black ^ origin ^ target, self.white & ~target, WHITE)
        return Position(self.black & ~target, self.white ^ origin ^ target, BLACK)

    def before(self, move: str) -> "Position":
        """Return the position that a move which captured nothing was played in."""
        origin, target = _ends(move)
        if self.turn == WHITE:
            return Position(self.black ^ origin ^ target, self.white, BLACK)
        return Position(self.black, self.white ^ origin ^ target, WHITE)

    def outcome(self) -> float | None:
        """Return Black's payoff if either side is connected. Both at once is a draw."""
        black, white = connected(self.black), connected(self.white)
        return (1 + black - white) / 2 if black or white else None


START = Position(0x7E0000000000007E, 0x0081818181818100, BLACK)


def squares(pieces: Bitboard) -> Iterator[Square]:
    """Yield the squares of a bitboard in rising order."""
    while pieces:
        lowest = pieces & -pieces
        yield lowest.bit_length() - 1
        pieces ^= lowest


def connected(pieces: Bitboard) -> bool:
    """Return whether the pieces form one unit, touching by sides or corners."""
    unit, reached = 0, pieces & -pieces
    while reached != unit:
        unit = reached
        row = unit | (unit << 1 & NOT_FILE_A) | (unit >> 1 & NOT_FILE_H)
        reached = (row | row << 8 | row >> 8) & pieces
    return unit == pieces


def ray(square: Square, files: int, ranks: int) -> list[Square]:
    """Return the squares from beside one to the edge, in steps of so many files and ranks."""
    steps = ((square % 8 + n * files, square // 8 + n * ranks) for n in range(1, 8))
    return [8 * rank + file for file, rank in steps if 0 <= file < 8 and 0 <= rank < 8]


def _ends(move: str) -> tuple[Bitboard, Bitboard]:
    return (0, 0) if move == PASS else (1 << SQUARES[move[:2]], 1 << SQUARES[move[3:]])


Leap = tuple[Bitboard, Bitboard, str, str]
"""A move's target, the squares that it jumps, and its names without and with a capture."""


def _line(square: Square, files: int, ranks: int) -> tuple[Bitboard, list[list[Leap]]]:
    """Return a line through a square, and the leaps along it for each count of pieces on it."""
    line = 1 << square
    leaps: list[list[Leap]] = [[] for _ in range(9)]
    for sign in (1, -1):
        between = 0
        for count, target in enumerate(ray(square, sign * files, sign * ranks), start=1):
            ends = NAMES[square], NAMES[target]
            leaps[count].append((1 << target, between, "-".join(ends), "x".join(ends)))
            between |= 1 << target
        line |= between
    return line, leaps


LINES = [[_line(square, *axis) for axis in AXES] for square in range(64)]
