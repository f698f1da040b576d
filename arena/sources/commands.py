"""Commands as words, and their placeholders. No shell is run, and no word is split again."""

import re
import shlex
import subprocess
import sys
from collections.abc import Mapping, Sequence

from protocol.errors import ArenaError, suggest
from protocol.params import Params

IN_REFEREE = re.compile(r"\{(seed|players|p[1-9]\d?)\}|%(ALL_PLAYERS|DIR|P[1-9]\d?)%", re.I)
"""Ours, which in capitals are cgarena's, and then psyleague's."""
IN_BOT = re.compile(r"\{(\{[^\W\d][\w.\[\]-]*\})\}|\{([^\W\d][\w.\[\]-]*)\}")
"""A name in double braces, which stands for itself in single ones, or else a placeholder."""
EVERY_PLAYER = {"players", "all_players"}
PSYLEAGUE_DIR = "bots"


class RefereeCommand:
    """A referee's words. Without a place for the bots, it gets them as from brutaltester."""

    def __init__(self, words: Sequence[str], directory: str = PSYLEAGUE_DIR) -> None:
        self._words, self.directory = [(word, _names(word)) for word in words], directory
        names = set().union(*(names for _, names in self._words))
        numbers = sorted(int(name[1:]) for name in names if name[1:].isdigit())
        if numbers and (names & EVERY_PLAYER or numbers != list(range(1, len(numbers) + 1))):
            raise ArenaError(
                "a referee's command needs either {players}, or {p1}, {p2} and so on with none "
                "left out."
            )
        self.seats = len(numbers) or None
        """How many play, unless any number may."""
        self._appends = not (numbers or names & EVERY_PLAYER)
        self._has_seed = "seed" in names
        self.seeded = self._has_seed or self._appends

    def fill(self, seed: int, bots: Sequence[str]) -> list[str]:
        """Return the words for one game, given each seat's command.

        >>> RefereeCommand(["ref", "-d", "seed={seed}", "--bot={players}"]).fill(7, ["a", "b c"])
        ['ref', '-d', 'seed=7', '--bot=a', '--bot=b c']
        """
        values = {"seed": str(seed), "dir": self.directory}
        values |= {f"p{number}": bot for number, bot in enumerate(bots, start=1)}
        filled = []
        for word, names in self._words:
            if names & EVERY_PLAYER:
                filled += [_fill(word, values | dict.fromkeys(EVERY_PLAYER, bot)) for bot in bots]
            else:
                filled.append(_fill(word, values))
        if self._appends:
            for number, bot in enumerate(bots, start=1):
                filled += [f"-p{number}", bot]
            filled += [] if self._has_seed else ["-d", f"seed={seed}"]
        return filled


def _names(word: str) -> set[str]:
    return {(found[1] or found[2]).lower() for found in IN_REFEREE.finditer(word)}


def _fill(word: str, values: Mapping[str, str]) -> str:
    return IN_REFEREE.sub(lambda found: values[(found[1] or found[2]).lower()], word)


def fill_bot_command(command: str, params: Params) -> str:
    """Return a bot's command as it was given, or with its values in and quoted as a shell needs.

    >>> fill_bot_command("b -s {s}", {"s": "go wide"})
    "b -s 'go wide'"
    """
    if not IN_BOT.search(command):
        return command
    values = _as_words(params)

    def value(found: re.Match[str]) -> str:
        if found[2] and found[2] not in values:
            hint = f"{suggest(found[2], values)} " if values else ""
            raise ArenaError(
                f"{found[0]} in {command!r} has no value. {hint}Add :{found[2]}=VALUE or "
                ":params=FILE to the bot, or tune it with --params FILE. To pass braces on, "
                f"write {{{found[0]}}}."
            )
        return found[1] or values[found[2]]

    return join_command([IN_BOT.sub(value, word) for word in split_command(command)])


def placeholders(command: str) -> set[str]:
    """Return the parameters that a bot's command names, whole or by an element."""
    return {found[2].partition("[")[0] for found in IN_BOT.finditer(command) if found[2]}


def split_command(command: str) -> list[str]:
    """Split a command into words as a shell would."""
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if sys.platform == "win32":
        lexer.escape, lexer.quotes = "", '"'  # There a backslash or apostrophe is part of a path.
    try:
        return list(lexer)
    except ValueError as error:
        raise ArenaError(f"cannot read the command {command!r}: {error}.") from None


def join_command(words: Sequence[str]) -> str:
    """Return words as this system's shell would take them."""
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def _as_words(params: Params) -> dict[str, str]:
    words = {name: _as_word(value) for name, value in params.items()}
    for name, value in params.items():
        if isinstance(value, list):
            words |= {f"{name}[{index}]": _as_word(each) for index, each in enumerate(value)}
    return words


def _as_word(value: object) -> str:
    if isinstance(value, list):
        return ",".join(map(_as_word, value))
    return str(value).lower() if isinstance(value, bool) else str(value)
