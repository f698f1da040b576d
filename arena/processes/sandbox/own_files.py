"""Which files of its version a sandboxed bot may read. Its author must not widen the view."""

import logging
import os
import stat
from functools import cache
from itertools import pairwise
from pathlib import Path

from arena.sources.source_files import named_paths
from arena.sources.spec import DATA_OPTIONS, BotSpec, ClassBot, Command
from arena.sources.submissions import is_python_file, is_submission
from protocol.errors import printable

# ruff: noqa: PTH100  Unlike Path.resolve, abspath keeps a link under the name that the bot uses.

SHARED_DATA = "weights"
"""How the name begins of a file or folder that any bot beside it may read."""
log = logging.getLogger("arena")


def own_files(spec: BotSpec, private: list[Path]) -> list[Path]:
    """Return the files and folders that the user named for a bot, and those that lie beside them.

    Of the latter, none is another bot's, or begins as a ``private`` path does.
    """
    files = list(map(Path, spec.version.files))
    if isinstance(spec, ClassBot):  # The user's own process has run all of it.
        return [*files, *map(Path, filter(None, [spec.pickled.script]))]
    if spec.home:  # Its author wrote its command too, and a folder holds all its own data.
        named = [Path(spec.home), *_outside(spec)]
        places, files = [Path(spec.home)], list(filter(_is_module, files))
    else:
        named = [*named_paths(_words(spec), spec.path()), *spec.option_files()]
        places = [path.resolve() for path in named if is_python_file(path)]
    hidden = tuple(str(path.resolve()) for path in private)
    beside = (file for file in files for place in places if _is_own_or_shared(file, place))
    shown = [file for file in beside if not str(file).startswith(hidden)]
    return list(dict.fromkeys([*(Path(os.path.abspath(path)) for path in named), *shown]))


def _outside(spec: BotSpec) -> list[Path]:
    """Return the files that the user's own ``params=`` and ``file=`` give a folder's bot."""
    return list(named_paths((spec.options.get(key, "") for key in DATA_OPTIONS), spec.path()))


def _words(spec: BotSpec) -> list[str]:
    """Return the words of the user's text for the bot that may name its files."""
    if not isinstance(spec, Command):
        return [spec.target]
    modules = [name.partition(".")[0] for flag, name in pairwise(spec.words) if flag == "-m"]
    return [*spec.words, *(name + end for name in modules for end in ("", ".py"))]


def _is_module(file: Path) -> bool:
    return file.suffix.lower() in (".py", ".so")


def _is_own_or_shared(file: Path, place: Path) -> bool:
    """Return whether a file is the bot's, or near its file or folder and part of no other bot."""
    if file.is_relative_to(place):
        return True
    if not (_is_module(file) or (file.is_file() and file.stat().st_mode & stat.S_IROTH)):
        return False
    for folder in place.parents:
        if file.is_relative_to(folder):
            entry = folder / file.relative_to(folder).parts[0]
            return not is_submission(entry) and (_is_module(file) or _may_read(entry, place))
        if not all((each / "__init__.py").exists() for each in (folder, folder.parent)):
            break  # Only a package reaches further up.
    return False


def _may_read(data: Path, bot: Path) -> bool:
    """Among several bots, nothing tells whose a data file is. It may hold a teacher's marks."""
    others = (each for each in data.parent.iterdir() if not bot.is_relative_to(each))
    if data.name.lower().startswith(SHARED_DATA) or not any(map(is_submission, others)):
        return True
    _tell_of(data, bot)
    return False


@cache
def _tell_of(data: Path, bot: Path) -> None:
    cure = f"If it is the bot's, give the two a folder, or begin its name with {SHARED_DATA}."
    log.warning("The sandbox keeps %s from %s. %s", *map(printable, (data.name, bot.name)), cure)
