"""Reading how the user named a bot."""

import os
import re
import shlex
import shutil
import sys
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Literal

from msgspec import Struct

from arena import plugins
from arena.files.reading import user_path
from arena.options import SWITCHES, parse_options, split_options
from protocol.errors import ArenaError, suggest
from protocol.params import Param, Params, check_params

Kind = Literal["builtin", "file", "exec", "acpc", "remote"]
PREFIXES: tuple[Kind, ...] = ("exec", "acpc", "remote")
OPTIONS_START = re.compile(r":(?=[A-Za-z_][\w.-]*=)")


class BotSpec(Struct):
    kind: Kind
    target: str
    """A built-in or connected bot's name, a path, or a command."""
    options: dict[str, str]
    """Constructor options and parameter values alike: only the bot can tell them apart."""

    @property
    def module(self) -> str:
        """Where a built-in bot is defined. Empty for any other kind."""
        return plugins.find("bot", self.target).module if self.kind == "builtin" else ""

    @property
    def is_ours(self) -> bool:
        """Our own bots are known to keep nothing from one turn that could change another."""
        return self.module.startswith("bots.")

    @property
    def short_name(self) -> str:
        """What the bot is called at the arena and in its log's name."""
        if self.kind in ("builtin", "remote"):
            return self.target
        words = split_command(self.target) if self.kind != "file" else [self.target]
        return Path(next((word for word in reversed(words) if Path(word).suffix), words[0])).stem


def parse_bot(text: str) -> BotSpec:
    """Read any of the forms in which a bot is given, and check what can be checked at once."""
    prefix, colon, rest = text.partition(":")
    for kind in PREFIXES:
        if colon and prefix == kind:
            target, *options = OPTIONS_START.split(rest, maxsplit=1)
            if not (target.strip() if kind == "remote" else split_command(target)):
                raise ArenaError(f"{text!r} needs a {'name' if kind == 'remote' else 'command'}.")
            return BotSpec(kind, target.strip(), parse_options("".join(options), text))
    if found := re.fullmatch(r"(.+?\.py)(?::(.*))?", text, re.IGNORECASE | re.DOTALL):
        path = user_path(found[1])
        if not _is_file(path):
            hint = suggest(path.name, others) if (others := _files_beside(path)) else ""
            raise ArenaError(f"there is no bot file {found[1]}. {hint}".strip())
        return BotSpec("file", str(path.resolve()), parse_options(found[2] or "", text))
    name, settings = split_options(text)
    if name not in plugins.installed("bot"):
        raise ArenaError(_not_built_in(name))
    return BotSpec("builtin", name, settings)


def _not_built_in(name: str) -> str:
    if _is_file(f"{name}.py"):
        return f"there is no bot {name!r}. Did you mean '{name}.py'?"
    if _is_file(name):
        return f"{name} is not a Python file. Give a program as exec:COMMAND."
    hint = suggest(name, plugins.installed("bot"))
    return f"there is no bot {name!r}. {hint} Yours is FILE.py, exec:COMMAND or remote:NAME."


def _is_file(path: str | Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113  Path.is_file raises if the name is too long.


def _files_beside(path: Path) -> list[str]:
    try:
        return [other.name for other in path.parent.glob("*.py")]
    except OSError:
        return []


def split_command(command: str) -> list[str]:
    """Split a command into words as a shell would. No shell is ever run."""
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if sys.platform == "win32":
        lexer.escape = ""  # There a backslash is part of a path.
    try:
        return list(lexer)
    except ValueError as error:
        raise ArenaError(f"cannot read the command {command!r}: {error}.") from None


def locate(words: list[str]) -> list[str]:
    """Look a program up as a shell would. Windows itself misses ``.cmd`` files and venvs."""
    return [shutil.which(words[0]) or words[0], *words[1:]]


def constructor_options(options: Mapping[str, str], known: Collection[str]) -> dict[str, str]:
    """Return those of a bot's keys that its constructor takes."""
    return {key: value for key, value in options.items() if key.replace("-", "_") in known}


def check_keys(
    label: str, options: Mapping[str, str], known: Collection[str], declared: Collection[str]
) -> None:
    """Refuse a key that is not one of the constructor's, a declared parameter, or ``params``."""
    allowed = {*constructor_options(options, known), *declared, "params"}
    for key in options:
        if key not in allowed:
            hint = suggest(key, [*known, *declared])
            raise ArenaError(f"{label} has no parameter {key!r}. {hint}")


def param_values(label: str, declared: Mapping[str, Param], options: Mapping[str, str]) -> Params:
    """Return the values that ``params=FILE`` gives, and over them those set by name."""
    values: Params = {}
    if "params" in options and "params" not in declared:
        from arena.formats.paramfile import read_values

        path = options["params"]
        values = check_params(f"{label} (from {path})", declared, read_values(path, declared))
    named = {key: _number(value) for key, value in options.items() if key in declared}
    return values | check_params(label, declared, named)


def _number(text: str) -> object:
    """Read a number, or a vector as ``[1 2 3]``. The check refuses anything else."""
    try:
        if text.startswith("["):
            return [float(item) for item in text.strip("[]").replace(",", " ").split()]
        return float(SWITCHES.get(text.lower(), text))
    except ValueError:
        return text
