"""The syntax of PGN: games, tags, moves and comments, with no knowledge of the rules."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from protocol.errors import ArenaError

TAG = re.compile(r'\[\s*(\w+)\s*"((?:[^"\\]|\\.|"(?!\s*\]))*)"\s*\]\s*')
RESULTS = {"1-0": 1.0, "0-1": 0.0, "1/2-1/2": 0.5, "½-½": 0.5, "*": None}
"""White's payoff."""
TOKEN = re.compile(
    r"\{(?P<comment>[^}]*)\}|;(?P<remark>.*)|\$\d+|\d+\.+|\.+|e\.p\.|[!?]+"
    r"|(?P<word>[^\s{;$()!?]+|\S)"
)


@dataclass
class PgnGame:
    """One game of a file, with its moves still as text."""

    line: int
    tags: dict[str, str] = field(default_factory=dict)
    movetext: list[str] = field(default_factory=list)

    def main_line(self) -> Iterator[tuple[str, str]]:
        """Yield each move with the comments after it, leaving out the variations."""
        move, depth = "", 0
        comments: list[str] = []
        for token in TOKEN.finditer("\n".join(self.movetext)):
            word = token["word"]
            if word == "{":
                raise ArenaError("a comment is never closed.")
            if word in ("(", ")"):
                depth += 1 if word == "(" else -1
            elif depth > 0 or word in RESULTS:
                continue
            elif word:
                if move:
                    yield move, " ".join(comments)
                move, comments = word, []
            elif comment := token["comment"] or token["remark"]:
                comments += comment.split()
        if depth:
            raise ArenaError("the brackets of a variation do not match.")
        if move:
            yield move, " ".join(comments)

    @property
    def result(self) -> str | None:
        """The marker that ends the moves, if there is one."""
        last = self.movetext[-1].rpartition("}")[2].split() if self.movetext else []
        return last[-1] if last and last[-1] in RESULTS else None


def split_games(lines: Iterable[tuple[int, str]]) -> Iterator[PgnGame]:
    """Yield the games of numbered, trimmed lines. A game ends at its result, or at the next tag."""
    game: PgnGame | None = None
    in_comment = False
    for number, line in lines:
        if not line or (not in_comment and line[0] in "%#;"):
            continue
        game = game or PgnGame(number)
        while not in_comment and (tag := TAG.match(line)):
            if game.movetext:
                yield game
                game = PgnGame(number)
            game.tags[tag[1]] = re.sub(r"\\(.)", r"\1", tag[2]) if "\\" in tag[2] else tag[2]
            line = line[tag.end() :]
        if line:
            game.movetext.append(line)
            opened, closed = line.rfind("{"), line.rfind("}")
            in_comment = in_comment if opened == closed else opened > closed
            if not in_comment and game.result:
                yield game
                game = None
    if game and (game.tags or game.movetext[0][0] != "{"):
        yield game
