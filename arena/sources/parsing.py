"""Reading how the user named a bot, or a referee program."""

import inspect
import os
import re
import shutil
from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from msgspec.structs import replace

from arena import plugins
from arena.conditions.clocks import read_clock
from arena.files.reading import is_file, listing, user_path
from arena.games.external import ExternalGame
from arena.options import (
    KEY,
    SPACED_KEY,
    option_names,
    parse_options,
    split_at_colon,
    split_options,
)
from arena.sources.at_commit import GitOptions, command_at_commit, pinned, split_git_options
from arena.sources.classes import pickle_class
from arena.sources.commands import join_command, placeholders, split_command
from arena.sources.commits import Commit
from arena.sources.freezing import find_frozen
from arena.sources.spec import (
    DATA_OPTIONS,
    BotSpec,
    BridgedBot,
    ClassBot,
    Command,
    ExecBot,
    FileBot,
    GivenBot,
    InstalledBot,
    PlainCommand,
    RefereeProgramSpec,
    RemoteBot,
)
from arena.sources.submissions import bot_in
from protocol.bot import Bot
from protocol.errors import ArenaError, printable, suggest
from protocol.records import Clock, GameSpec

OPTIONS_START = re.compile(r":(?=[A-Za-z_][\w.-]*=)")
SPACED_START = re.compile(rf":(?=[A-Za-z_])(?={SPACED_KEY}=)")
CLOCK = re.compile(r"(?<=[:,])\s*clock\s*=([^,]*)(,|$)")
NAMED = re.compile(r'([^=:/\\{"]+)=(.+)', re.DOTALL)
PYTHON_FILE = re.compile(r"(.+?\.py)(?::(.*))?", re.IGNORECASE | re.DOTALL)
PREFIX = re.compile(r"[\w-]{2,}")
"""One letter is a drive."""
S = TypeVar("S", bound=BotSpec)


def prefixes() -> list[str]:
    """Return the words that may stand before a command or a name, as in ``exec:COMMAND``."""
    return list(dict.fromkeys(["exec", "remote", *plugins.installed("bridge")]))


def parse_bot(given: GivenBot, folder: Path | None = None, game: GameSpec | None = None) -> BotSpec:
    """Read a bot in any of its forms, and check what can be checked at once.

    Relative paths start from ``folder``, or else from the working folder. The bots of a game that
    a referee program plays are plain commands.
    """
    if isinstance(given, BotSpec):
        return given
    plain = bool(game and plugins.game_class(game).external)
    if not isinstance(given, str | os.PathLike):
        if plain:
            raise ArenaError("a referee program starts its bots itself, so give each as a command.")
        return in_folder(_parse_class(given), folder)
    text, place = os.fspath(given), folder or Path()
    name, rest = _split_name(text, place, plain)
    rest, clock = (rest, None) if plain else _split_clock(rest)
    if rest.startswith("version:"):
        digest, options = split_options(rest.removeprefix("version:"))
        spec = find_frozen(digest)
        spec = replace(spec, options=spec.options | options, clock=clock or spec.clock)
        return replace(spec, text=text, typed="", name=name)
    unpinned, wanted = split_git_options(rest)
    if wanted:
        spec = _parse_at_commit(unpinned, wanted, place, plain)
        assert spec.commit
        return replace(spec, text=pinned(text, spec.commit), typed=text, name=name, clock=clock)
    spec = _parse_plain(rest, place) if plain else _parse_unnamed(rest, place)
    return in_folder(replace(spec, text=text, name=name, clock=clock), folder)


def parse_referee(game: object, folder: Path | None = None) -> RefereeProgramSpec | None:
    """Return the program of a game that is given as ``referee:COMMAND``, and None for any other."""
    if not isinstance(game, str) or game.partition(":")[0].strip() != "referee":
        return None
    known = ExternalGame.typed_options
    command, options = _split_command_options(game.partition(":")[2], game, known, folder or Path())
    for key in options.keys() - known:
        raise ArenaError(f"referee has no option {key!r}. {suggest(key, known)}")
    return in_folder(RefereeProgramSpec(command, options, game, "the referee"), folder)


def in_folder(spec: S, folder: Path | None) -> S:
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
        spec: BotSpec = FileBot(str(found))
    elif (prefix := found.partition(":")[0]) == "remote":
        raise ArenaError(f"the folder {name} must hold a bot, not name a remote one.")
    else:
        spec = _parse_unnamed(found if prefix in prefixes() else f"exec:{found}", home)
    spec = replace(in_folder(spec, home), home=str(home))
    if isinstance(spec, Command):
        program = spec.path(spec.words[0]).resolve()
        if is_file(program) and not (home in program.parents or os.access(program, os.X_OK)):
            raise ArenaError(f"the command of {name} must start with a program.")
    for key in spec.options.keys() & DATA_OPTIONS:
        if not (is_file(path := spec.path(spec.options[key])) and home in path.resolve().parents):
            raise ArenaError(f"in the command of {name}, {key}= must name a file in that folder.")
    return spec


def _split_name(text: str, folder: Path, plain: bool) -> tuple[str | None, str]:
    """Split NAME=BOT, unless the = is as in ``lr=0.1/bot.py`` or ``python bot.py --depth=3``."""
    named, whole = NAMED.fullmatch(text), PYTHON_FILE.fullmatch(text)
    if not named or (whole and is_file(folder / user_path(whole[1]))):
        return None, text
    first, *more = named[1].split() or [""]
    if plain and more and (shutil.which(first) or more[-1].startswith("-")):
        return None, text
    if not first or not named[1].strip().isprintable():
        raise ArenaError(f"{text!r} needs a printable name before the =.")
    return named[1].strip(), named[2].strip()


def _split_clock(text: str) -> tuple[str, Clock | None]:
    """Take ``clock=`` out of a bot's keys. In a folder's own command it is left, and so refused."""
    if not (clocks := [value for value, _ in CLOCK.findall(text)]):
        return text, None
    if len(clocks) > 1:
        raise ArenaError(f"'clock' is given twice in {text!r}.")
    return CLOCK.sub("", text).rstrip(":, "), read_clock(clocks[0], None, Clock().margin)


def _split_command_options(
    text: str,
    whole: str,
    known: Collection[str] | None = None,
    folder: Path | None = None,
    *,
    spaced: bool = False,
) -> tuple[str, dict[str, str]]:
    """Split a final ``:key=value,...`` off a command.

    Where the keys are known, the like of ``java -Xlog:gc=off -jar x`` is left whole. A command
    that is all the path of a file, from a folder, needs no quotes for its spaces or apostrophes.
    """
    command, options = text, ""
    for found in (SPACED_START if spaced else OPTIONS_START).finditer(text):
        before, after = text[: found.start()], text[found.end() :]
        is_flag = before.rpartition(" ")[2].startswith("-") or " " in after
        if known is None or after.partition("=")[0] in known or not is_flag:
            command, options = before, after
            break
    if folder and re.search(r"[ ']", command.strip()) and is_file(folder / command.strip()):
        command = join_command([command.strip()])
    if not split_command(command):
        raise ArenaError(f"{whole!r} needs a command.")
    return command.strip(), parse_options(options, whole, SPACED_KEY if spaced else KEY)


def _parse_at_commit(text: str, wanted: GitOptions, folder: Path, plain: bool) -> BotSpec:
    """Read a bot whose files need not be in the working tree, nor anywhere until it is built."""
    found = PYTHON_FILE.fullmatch(text)
    path, rest = (found[1], found[2] or "") if found else split_at_colon(text)
    if not plain and (text.startswith("remote:") or path in plugins.installed("bot")):
        raise ArenaError(f"{text} is not in a repository. git= is for a file, folder or command.")
    if plain or text.partition(":")[0] in prefixes():
        spec = _plain_command(text) if plain else _parse_unnamed(text, folder)
        assert isinstance(spec, Command)
        commit, options = command_at_commit(spec, wanted, folder), spec.options
    else:
        commit, options = Commit.find(*wanted, path, folder), parse_options(rest, text)
        if not (copy := commit.tree / commit.subject).exists():
            raise ArenaError(f"commit {commit.short} has no {path}.")
        spec = _parse_unnamed(os.path.relpath(copy, commit.folder), commit.folder)
    placed = {key: commit.option_value(value, folder) for key, value in options.items()}
    spec.options |= in_folder(BotSpec("", placed), commit.folder).options
    return replace(spec, commit=commit, folder=spec.home or str(commit.folder))


def _plain_command(text: str) -> PlainCommand:
    known = {"params", *placeholders(text)}
    return PlainCommand(*_split_command_options(text.removeprefix("exec:"), text, known))


def _parse_plain(text: str, folder: Path) -> PlainCommand:
    spec = _plain_command(text)
    # Any other word may be a name that only the referee understands.
    program = spec.words[0]
    is_path = program.startswith(("./", "../", "/")) and "{" not in program
    if is_path and not any(os.path.exists(folder / x) for x in (program, spec.target)):  # noqa: PTH110
        raise ArenaError(f"there is no bot file {program}.")
    return spec


def _parse_unnamed(text: str, folder: Path) -> BotSpec:
    prefix, _, rest = text.partition(":") if ":" in text else ("", "", text)
    if prefix == "remote":
        name, *options = OPTIONS_START.split(rest, maxsplit=1)
        if not name.strip():
            raise ArenaError(f"{text!r} needs a name.")
        return RemoteBot(name.strip(), parse_options("".join(options), text))
    if prefix == "exec":
        return ExecBot(*_split_command_options(rest, text, None, folder))
    if prefix in plugins.installed("bridge"):
        spaced = plugins.load("bridge", prefix).spaced_keys
        return BridgedBot(
            *_split_command_options(rest, text, None, folder, spaced=spaced), bridge=prefix
        )
    if prefix == "class":
        raise ArenaError(
            f"{rest} was given as a Python class, and a run does not store its code. To start it "
            "again, pass the class from Python. A bot given as FILE.py can always be started."
        )
    is_known = prefix in plugins.installed("bot") or os.path.exists(folder / prefix)  # noqa: PTH110
    if PREFIX.fullmatch(prefix) and not (is_known or OPTIONS_START.match(text, len(prefix))):
        known = ", ".join(f"{each}:" for each in prefixes())
        raise ArenaError(f"there is no bot or prefix {prefix!r}. The prefixes are {known}")
    if found := PYTHON_FILE.fullmatch(text):
        path = folder / user_path(found[1])
        if not is_file(path):
            others = [other.name for other in listing(path.parent) if other.suffix == ".py"]
            hint = suggest(path.name, others) if others else ""
            raise ArenaError(f"there is no bot file {found[1]}. {hint}".strip())
        return FileBot(str(path.resolve()), parse_options(found[2] or "", text))
    name, settings = split_options(text)
    if name in plugins.installed("bot"):
        return InstalledBot(name, settings)
    if name and os.path.isdir(home := folder / user_path(name)):  # noqa: PTH112
        spec = parse_folder(home)
        spec.options |= in_folder(BotSpec("", settings), folder).options
        return spec
    raise ArenaError(_not_built_in(name, folder))


def _parse_class(given: object) -> ClassBot:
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
    return ClassBot(bot_class.__name__, options, text, pickled=pickled)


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
        return f"{name} is not a Python file. Write uci:, stdio: or exec: before a program."
    hint = suggest(name, plugins.installed("bot"))
    return f"there is no bot {name!r}. {hint} Yours is FILE.py, uci:COMMAND or exec:COMMAND."
