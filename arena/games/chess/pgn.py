"""The syntax of PGN's import format (Edwards, 1994), with no knowledge of the rules.

python-chess reads the moves, but not the file. Its reader passes over what it does not know, so
that Sf3 becomes f3, and it joins games that no blank line parts.
"""

import re
from collections.abc import Iterable, Iterator

from msgspec import Struct

START = re.compile(r'\[\s*\w+\s*"|\{(?!\s*")|1\s+[a-hN]|\d+\s*\.')
"""How a file's first line begins."""
TAG = r'\[\s*(?P<name>\w+)\s*"(?P<value>(?:[^"\\]++|\\.|"(?!\s*\])){0,255}+)"\s*\]'
TOKEN = re.compile(
    r"\{(?P<comment>[^}]*)\}?|;(?P<remark>.*)|(?P<result>1-0|0-1|1/2-1/2|½-½|\*)"
    r"|(?P<number>\d++)(?![-/])[\s.…]*|\$\d+|[.…!?]+|e\.p\.|(?<!\S)(?!--)[-+=/±∓⩲⩱∞]+"
    rf"|(?P<tag>{TAG})|(?P<move>\[[^\[]*\]|\[[^\[]*|[^\s{{;$()!?*\[]+|\S)"
)
WHITES_FIRST = re.compile(r"1\s*\.?\s*(?:N|[a-h][12]-?)?[a-h][34]")
RESULTS = {"1-0": 1.0, "0-1": 0.0, "1/2-1/2": 0.5, "½-½": 0.5, "*": None}
"""White's payoff."""
KEPT = 1000
"""So many letters of a move's comments are kept when it has one more."""
STANDARD = ("", "standard", "normal", "chess", "fromposition")
CHESS960 = ("chess960", "fischerandom", "fischerrandom", "frc")


class PgnGame(Struct, array_like=True):
    """One game of a file, with its main line still as text."""

    line: int = 0
    tags: dict[str, str] = {}
    """By their names in lower case."""
    moves: list[str] = []
    comments: dict[int, str] = {}
    """What follows each move, by its place."""
    result: str | None = None
    """The marker that ends the moves."""
    fault: str | None = None
    """Why it cannot be read."""

    @property
    def is_chess960(self) -> bool | None:
        """None for any other variant of chess."""
        name = "".join(filter(str.isalnum, self.tags.get("variant", "").lower()))
        return name in CHESS960 if name in STANDARD + CHESS960 else None


def split_games(lines: Iterable[tuple[int, str]]) -> Iterator[PgnGame]:
    """Yield the games of numbered, trimmed lines.

    A game ends at its result. If it has none, it ends where tags or move numbers begin again.
    """
    splitter = GameSplitter()
    for number, line in lines:
        yield from splitter.read(number, line)
    yield from splitter.end_game()


class GameSplitter:
    def __init__(self) -> None:
        self._game, self._line = PgnGame(), 0
        self._depth = 0
        """Of variations."""
        self._comment: list[str] | None = None
        """The lines so far of a comment that is still open."""
        self._after_blank = False

    def read(self, number: int, line: str) -> Iterator[PgnGame]:
        """Take a line, and yield the games that it ends."""
        if self._comment is not None:
            if line.startswith('[Event "'):  # The next game's closing brace would hide the fault.
                yield from self.end_game()
            else:
                part, closed, line = line.partition("}")
                self._comment.append(part)
                if closed:
                    self._note(" ".join(self._comment))
                    self._comment = None
        elif not line or line[0] in "%#":
            self._after_blank = True
            return
        self._line = number
        for token in TOKEN.finditer(line):
            kind = token.lastgroup
            if kind == "move":
                self._word(token[0])
            elif kind == "comment" and token[0][-1] != "}":
                self._comment = [token[kind]]
            elif kind in ("comment", "remark"):
                self._note(token[kind])
            elif kind == "tag":
                yield from self._tag(token["name"].lower(), token["value"])
            elif kind == "result" and not self._depth:
                self._game.result = token[0]
                yield from self.end_game()
            elif token["number"] == "1" and not self._depth:
                yield from self._move_one(bool(WHITES_FIRST.match(line, token.start())))

    def end_game(self) -> Iterator[PgnGame]:
        """Yield the game so far, unless it is only comments or a result."""
        game = self._game
        if self._comment is not None:
            game.line, game.fault = game.line or self._line, "a comment is never closed."
        elif self._depth:
            game.fault = "the brackets of a variation do not match."
        self._game, self._depth, self._comment = PgnGame(), 0, None
        if game.tags or game.moves or game.fault:
            yield game

    def _word(self, word: str) -> None:
        game = self._game
        game.line = game.line or self._line
        if word in "()":
            self._depth += 1 if word == "(" else -1
        elif word[0] == "[":
            game.fault = f'the tag in line {self._line} is not of the form [Name "value"].'
            self._after_blank = False  # Until a blank line, any words may be more of that tag.
        elif not self._depth and (self._after_blank or not game.fault):
            game.moves.append(word)

    def _move_one(self, is_whites: bool) -> Iterator[PgnGame]:
        """The number may also stand before Black's first move."""
        game = self._game
        if "fen" not in game.tags:
            if len(game.moves) > 1 or (game.moves and is_whites):
                yield from self.end_game()
        elif len(game.moves) > 1:
            game.fault = "its move numbers begin again. End each game with * or its result."

    def _tag(self, name: str, value: str) -> Iterator[PgnGame]:
        tags = self._game.tags
        is_again = name in tags and (self._after_blank or name in ("fen", next(iter(tags))))
        if is_again or self._game.moves:
            yield from self.end_game()
        self._game.line, self._after_blank = self._game.line or self._line, False
        self._game.tags[name] = re.sub(r'\\(["\\])', r"\1", value) if "\\" in value else value

    def _note(self, comment: str) -> None:
        game = self._game
        if game.moves and not self._depth:
            at = len(game.moves) - 1
            game.comments[at] = f"{game.comments.get(at, '')[:KEPT]} {comment}".strip()
