"""Reading how the user named a bot."""

import inspect
import os
import re
import shlex
import shutil
import sys
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from arena import plugins
from arena.files.reading import is_file, user_path
from arena.options import KEY, SPACED_KEY, option_names, parse_options, split_options
from arena.sources.classes import PickledClass, pickle_class
from arena.sources.submissions import bot_in
from protocol.bot import Bot
from protocol.errors import ArenaError, printable, suggest
from protocol.params import Param

OWN_KINDS = ("builtin", "file", "class", "exec", "remote", "command")
OPTIONS_START = re.compile(r":(?=[A-Za-z_][\w.-]*=)")
SPACED_START = re.compile(rf":(?=[A-Za-z_])(?={SPACED_KEY}=)")
NAMED = re.compile(r"([^=:/\\]+)=(.+)", re.DOTALL)
PYTHON_FILE = re.compile(r"(.+?\.py)(?::(.*))?", re.IGNORECASE | re.DOTALL)
DATA_OPTIONS = ("params", "file")
"""The options whose values are taken to be files that the bot reads."""


class BotSpec(Struct):
    kind: str
    """One of OWN_KINDS, or else a bridge's prefix. A referee and its bots are ``command``."""
    target: str
    """A built-in or connected bot's name, a path, a command, or a class's name."""
    options: dict[str, str]
    """Constructor options and parameter values alike: only the bot can tell them apart."""
    text: str = ""
    """What a recipe stores to start it again."""
    name: str | None = None
    """The NAME of ``NAME=BOT``."""
    folder: str | None = None
    """Where its relative paths start, if not in the working folder."""
    pickled: PickledClass | None = None
    declared: dict[str, Param] = {}
    """The parameters that the user declares for a program that cannot."""
    digests: dict[str, str] | None = None
    """The hashes that its files must keep, once a run has fixed its version."""
    checking: bool = False
    """Whether it is started for ``arena check``."""
    home: str | None = None
    """The folder that is all its own, if it was given as one."""

    @property
    def label(self) -> str:
        """What reports call it."""
        return self.name or (self.text.removeprefix("class:") if self.pickled else self.text)

    @property
    def is_python_source(self) -> bool:
        """Whether it is the user's own Python, whose constructor only its process knows."""
        return self.kind in ("file", "class")

    @property
    def is_bridged(self) -> bool:
        return self.kind not in OWN_KINDS

    @property
    def needs_declarations(self) -> bool:
        """Whether it cannot say what its parameters are, so that ``declared`` must."""
        if self.is_bridged:
            return not plugins.load("bridge", self.kind).declares_params
        return self.kind == "command"

    @property
    def short_name(self) -> str:
        """What the bot is called at the arena and in its log's name."""
        if self.kind in ("builtin", "class", "remote"):
            return self.target
        if self.kind == "file":
            path = Path(self.target)
            return path.parent.name if path.stem in ("__main__", "__init__") else path.stem
        words = split_command(self.target)
        return Path(next((word for word in reversed(words) if Path(word).suffix), words[0])).stem

    def path(self, text: str) -> Path:
        """Return the file that a path means to the bot's processes."""
        return Path(self.folder or "", user_path(text))


GivenBot: TypeAlias = "str | os.PathLike[str] | type[Bot] | partial[Any] | BotSpec"
"""A bot as on the command line, a class, a ``partial`` of a class, or one already read."""


def prefixes() -> list[str]:
    """Return the words that may stand before a command or a name, as in ``exec:COMMAND``."""
    return ["exec", "remote", *(p for p in plugins.installed("bridge") if p not in OWN_KINDS)]


def parse_bot(given: GivenBot, folder: Path | None = None) -> BotSpec:
    """Read any of the forms in which a bot is given, and check what can be checked at once.

    Relative paths start from ``folder``, or else from the working folder.
    """
    if isinstance(given, BotSpec):
        return given
    if isinstance(given, str | os.PathLike):
        spec = _parse_text(os.fspath(given), folder or Path())
    else:
        spec = _parse_class(given)
    return in_folder(spec, folder)


def in_folder(spec: BotSpec, folder: Path | None) -> BotSpec:
    """Make a spec's relative paths start from a folder, if one is given."""
    if folder is not None and spec.home is None:
        spec.folder = str(folder.absolute())
        for key in spec.options.keys() & DATA_OPTIONS:  # Ourselves, we read them from elsewhere.
            if is_file(path := spec.path(spec.options[key])) or is_file(spec.options[key]):
                spec.options[key] = str(path)
    return spec


def parse_folder(home: Path, chosen: Path | None = None) -> BotSpec:
    """Read the bot of a folder, in which it will work. The folder may be a stranger's."""
    found, name, home = bot_in(home, chosen), home.name, home.resolve()
    if isinstance(found, Path):
        spec = BotSpec("file", str(found), {})
    elif (prefix := found.partition(":")[0]) == "remote":
        raise ArenaError(f"the folder {name} must hold a bot, not name a remote one.")
    else:
        spec = _parse_unnamed(found if prefix in prefixes() else f"exec:{found}", home)
    spec = replace(in_folder(spec, home), home=str(home))
    if spec.kind != "file":
        # We read a bot's program, to see it change. The store, named as one, would stop the run.
        program = spec.path(split_command(spec.target)[0]).resolve()
        if is_file(program) and not (home in program.parents or os.access(program, os.X_OK)):
            raise ArenaError(f"the command of {name} must start with a program.")
    for key in spec.options.keys() & DATA_OPTIONS:
        if not (is_file(path := spec.path(spec.options[key])) and home in path.resolve().parents):
            raise ArenaError(f"in the command of {name}, {key}= must name a file in that folder.")
    return spec


def _parse_text(text: str, folder: Path) -> BotSpec:
    named, whole = NAMED.fullmatch(text), PYTHON_FILE.fullmatch(text)
    if not named or (whole and is_file(folder / user_path(whole[1]))):  # As in lr=0.1/bot.py.
        return replace(_parse_unnamed(text, folder), text=text)
    name = named[1].strip()
    if not name or not name.isprintable():
        raise ArenaError(f"{text!r} needs a printable name before the =.")
    return replace(_parse_unnamed(named[2].strip(), folder), text=text, name=name)


def _parse_unnamed(text: str, folder: Path) -> BotSpec:
    prefix, colon, rest = text.partition(":")
    for kind in prefixes():
        if colon and prefix == kind:
            spaced = kind not in OWN_KINDS and plugins.load("bridge", kind).spaced_keys
            target, *options = (SPACED_START if spaced else OPTIONS_START).split(rest, maxsplit=1)
            if not (target.strip() if kind == "remote" else split_command(target)):
                raise ArenaError(f"{text!r} needs a {'name' if kind == 'remote' else 'command'}.")
            settings = parse_options("".join(options), text, SPACED_KEY if spaced else KEY)
            return BotSpec(kind, target.strip(), settings)
    if colon and prefix == "class":
        raise ArenaError(
            f"{rest} was given as a Python class, and a run does not store its code. To start it "
            "again, pass the class from Python. A bot given as FILE.py can always be started."
        )
    if found := PYTHON_FILE.fullmatch(text):
        path = folder / user_path(found[1])
        if not is_file(path):
            hint = suggest(path.name, others) if (others := _files_beside(path)) else ""
            raise ArenaError(f"there is no bot file {found[1]}. {hint}".strip())
        return BotSpec("file", str(path.resolve()), parse_options(found[2] or "", text))
    name, settings = split_options(text)
    if name in plugins.installed("bot"):
        return BotSpec("builtin", name, settings)
    if name and os.path.isdir(home := folder / user_path(name)):  # noqa: PTH112
        spec = parse_folder(home)
        spec.options |= in_folder(BotSpec("", "", settings), folder).options
        return spec
    raise ArenaError(_not_built_in(name, folder))


def _parse_class(given: object) -> BotSpec:
    """Read a class. As on the command line, a keyword of a ``partial`` may set a parameter."""
    factory = given if isinstance(given, partial) else partial(_bot_class(given))
    bot_class = _bot_class(factory.func)
    known = option_names(bot_class)
    takes_any = inspect.getfullargspec(bot_class.__init__).varkw is not None
    arguments = {
        key: value
        for key, value in factory.keywords.items()
        if key in known or (takes_any and key not in bot_class.params)
    }
    options = {k: _as_text(v) for k, v in factory.keywords.items() if k not in arguments}
    shown = ",".join(f"{k}={printable(_as_text(v), 40)}" for k, v in factory.keywords.items())
    text = f"class:{bot_class.__name__}:{shown}".removesuffix(":")
    pickled = pickle_class(partial(bot_class, *factory.args, **arguments))
    return BotSpec("class", bot_class.__name__, options, text, pickled=pickled)


def _bot_class(given: object) -> type[Bot]:
    if isinstance(given, Bot):
        name = type(given).__name__
        raise ArenaError(
            f"give the class {name}, not an instance of it: each of its processes makes its own. "
            f"For options, give functools.partial({name}, key=value)."
        )
    if not (isinstance(given, type) and issubclass(given, Bot)):
        raise ArenaError(
            f"{printable(repr(given))} is not a bot. Give a subclass of arena.Bot, or a string as "
            "on the command line."
        )
    return given


def _as_text(value: Any) -> str:
    value = value.tolist() if hasattr(value, "tolist") else value
    return str(list(value) if isinstance(value, tuple) else getattr(value, "__name__", value))


def _not_built_in(name: str, folder: Path) -> str:
    if is_file(folder / f"{name}.py"):
        return f"there is no bot {name!r}. Did you mean '{name}.py'?"
    if is_file(folder / name):
        return f"{name} is not a Python file. Give a program as exec:COMMAND or stdio:COMMAND."
    hint = suggest(name, plugins.installed("bot"))
    return f"there is no bot {name!r}. {hint} Yours is FILE.py, exec:COMMAND or remote:NAME."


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
