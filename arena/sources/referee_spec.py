"""Reading ``referee:COMMAND``, and the plain commands that are its bots."""

import hashlib
import os
import re
import shutil
from collections.abc import Collection
from pathlib import Path

import msgspec

from arena import plugins
from arena.games.external import ExternalGame
from arena.options import parse_options
from arena.sources.referee_commands import PSYLEAGUE_DIR, RefereeCommand, placeholders
from arena.sources.spec import (
    OPTIONS_START,
    BotSpec,
    GivenBot,
    in_folder,
    parse_bot,
    split_command,
)
from arena.sources.version import fix_version
from protocol.errors import ArenaError, suggest
from protocol.records import GameSpec

NAME = "referee"
TYPED_OPTIONS = ExternalGame.typed_options
NAMED = re.compile(r"([^=:/\\{\"]+)=(.+)", re.DOTALL)
EXAMPLE = '"referee:python ref.py {seed} {p1} {p2}"'


def read_referee(game: object, folder: Path | None = None) -> BotSpec | None:
    """Return the program of a game that is given as ``referee:COMMAND``, and None for any other.

    It is described as a bot's is, so that a run keeps to one version of it in the same way.
    """
    if not isinstance(game, str) or game.partition(":")[0].strip() != NAME:
        return None
    command, options = _split_options(game.partition(":")[2], TYPED_OPTIONS)
    if not split_command(command):
        raise ArenaError(f"{game!r} needs a command, as in {EXAMPLE}.")
    for key in options.keys() - TYPED_OPTIONS:
        raise ArenaError(f"referee has no option {key!r}. {suggest(key, TYPED_OPTIONS)}")
    return in_folder(BotSpec("command", command, options, game, "the referee"), folder)


def command_of(referee: BotSpec) -> RefereeCommand:
    return RefereeCommand(split_command(referee.target), referee.options.get("dir", PSYLEAGUE_DIR))


def game_of(referee: BotSpec) -> GameSpec:
    """Return what the arena is told of a referee's game, which does not include the command."""
    command, files = command_of(referee), sorted(fix_version(referee).values())
    version = hashlib.sha256(msgspec.json.encode([referee.text, files])).hexdigest()[:16]
    typed = {key: value for key, value in referee.options.items() if key != "dir"}
    known = {"seats": command.seats, "seeded": command.seeded, "version": version}
    return plugins.with_options(GameSpec(NAME), typed | known)


def read_bot(given: GivenBot, game: GameSpec | None, folder: Path | None = None) -> BotSpec:
    """Read a bot in the form that its game takes: under a referee program, a plain command."""
    if isinstance(given, BotSpec) or not (game and plugins.game_class(game).external):
        return parse_bot(given, folder)
    if not isinstance(given, str | os.PathLike):
        raise ArenaError("a referee program starts its bots itself, so give each as a command.")
    text = os.fspath(given)
    name, rest = _split_name(text)
    command, options = _split_options(rest.removeprefix("exec:"), {"params", *placeholders(rest)})
    if not (words := split_command(command)):
        raise ArenaError(f"the bot {text!r} needs a command.")
    spec = in_folder(BotSpec("command", command, options, text, name), folder)
    # Any other word may be a name that only the referee understands.
    is_path = words[0].startswith(("./", "../", "/")) and "{" not in words[0]
    if is_path and not (spec.path(words[0]).exists() or spec.path(command).exists()):
        raise ArenaError(f"there is no bot file {words[0]}.")
    return spec


def _split_name(text: str) -> tuple[str | None, str]:
    """Split NAME=BOT, unless the = is part of a command, as in ``python bot.py --depth=3``."""
    if not (named := NAMED.fullmatch(text)):
        return None, text
    first, *more = named[1].split() or [""]
    if more and (shutil.which(first) or more[-1].startswith("-")):
        return None, text
    if not first or not named[1].isprintable():
        raise ArenaError(f"{text!r} needs a printable name before the =.")
    return named[1].strip(), named[2].strip()


def _split_options(text: str, known: Collection[str]) -> tuple[str, dict[str, str]]:
    """Split off a final ``:key=value,...``, but not the like of ``java -Xlog:gc=off -jar x``."""
    for found in OPTIONS_START.finditer(text):
        command, options = text[: found.start()], text[found.end() :]
        is_flag = command.rpartition(" ")[2].startswith("-") or " " in options
        if options.partition("=")[0] in known or not is_flag:
            return command.strip(), parse_options(options, text)
    return text.strip(), {}
