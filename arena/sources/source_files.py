"""Finding the files that a program or a Python module is made of, without running it."""

import os
import re
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path

from arena.files.reading import user_path
from arena.files.stores import is_of_store
from arena.sources.imports import BotFile, find, is_authors, read_source

# Unlike Path's methods, those of os.path never raise for a name that is too long or forbidden.
# ruff: noqa: PTH100, PTH112, PTH113, PTH202
SCRIPTS = {".py", ".js", ".mjs", ".cjs", ".ts", ".sh", ".jar", ".rb", ".lua", ".pl", ".jl", ".dll"}
ON_DRIVE = re.compile(r"\b[A-Za-z]:[\\/][^:;,]*")
GAMES_PATH = os.pathsep.join(["/usr/games", "/usr/local/games"])
"""Where Debian puts its engines. It is often not on PATH."""


def find_program(word: str, folder: Path) -> str | None:
    """Return the file that a command's first word starts. Windows itself misses some."""
    if Path(word).name == word:
        return shutil.which(word) or shutil.which(word, path=GAMES_PATH)
    path = os.fspath(folder.absolute() / word)
    return shutil.which(path) or next(filter(os.path.isfile, (path, f"{path}.exe")), None)


def is_code(path: str) -> bool:
    """Windows lets any file be run, so the mode is asked: there it goes by the name's ending."""
    return Path(path).suffix.lower() in SCRIPTS or (
        os.path.isfile(path) and bool(Path(path).stat().st_mode & 0o111)
    )


def named_paths(texts: Iterable[str], folder: Path) -> Iterator[Path]:
    """Yield the files and folders that words name, whole or as in ``--net=a.bin`` or ``a:b``.

    A word such as "." or "/" names far more than the bot, and counts for nothing.
    """
    for text in texts:
        parts = [text, *re.split(r"[=:;,\s]", text), *ON_DRIVE.findall(text)]
        for part in filter(None, dict.fromkeys(parts)):
            path = folder / user_path(part)
            if os.path.isfile(path) or (
                os.path.isdir(path) and not folder.resolve().is_relative_to(path.resolve())
            ):
                yield path


def command_files(words: Sequence[str], folder: Path) -> list[Path]:
    """Return a command's program, what its words name, and the modules of its Python scripts.

    An interpreter that is found by its name is no part of the bot.
    """
    has_script = any(Path(word).suffix.lower() in SCRIPTS for word in words[1:])
    by_name = Path(words[0]).name == words[0]
    is_interpreter = by_name and (has_script or "-m" in words or "-c" in words)
    program = None if is_interpreter else find_program(words[0], folder)
    named = [*map(Path, filter(None, [program])), *named_paths(words, folder)]
    mains = [f"{name}.__main__" for flag, name in pairwise(words) if flag == "-m"]
    scripts = [path.resolve() for path in named if path.suffix.lower() == ".py"]
    scripts += modules_named(mains, [folder.resolve(), *authors_roots()])
    return [*named, *modules_of(scripts, folder, authors_roots())]


def authors_roots(search: Sequence[str] = sys.path) -> list[Path]:
    """Return the folders of an import path that hold the user's own modules."""
    return [root for entry in search if is_authors(root := _resolved(os.path.abspath(entry)))]


@cache
def _resolved(entry: str) -> Path:
    """Versions are checked several times a second, and an import path seldom changes."""
    return Path(entry).resolve()


def modules_named(names: Iterable[str], roots: Sequence[Path]) -> list[Path]:
    """Return the files that importing the first of these names to be found would run."""
    found = (find(name, root) for name in names for root in roots)
    return next((each.files for each in found if each.files), [])


def modules_of(starts: Iterable[Path], folder: Path, roots: Sequence[Path]) -> list[Path]:
    """Return some Python files, and all the author's modules that they import."""
    return [file for start in starts for file in BotFile(start, folder.resolve()).modules(roots)]


def data_of(modules: Sequence[Path], folder: Path) -> Iterator[Path]:
    """Yield the files beside some modules, or in the working folder, that their strings name.

    A string may also name a folder between, as in ``HERE / "nets" / "best.npz"``. An empty file
    holds nothing to read, and a store is named by a script that plays matches.
    """
    for module in dict.fromkeys(modules):
        names = read_source(module).file_names
        places = list(dict.fromkeys([module.parent, folder.resolve()]))
        places += [path for place in places for path in _inside(place, names) if path.is_dir()]
        for path in (path for place in places for path in _inside(place, names)):
            is_data = os.path.isfile(path) and path.suffix != ".py" and os.path.getsize(path)
            if is_data and not is_of_store(path.resolve()):
                yield path


def _inside(folder: Path, names: Sequence[Path]) -> list[Path]:
    try:
        present = set(os.listdir(folder))  # noqa: PTH208
    except OSError:
        return []
    paths = (folder / name for name in names if name.parts[0] in present)
    return [path for path in paths if os.path.isdir(path) or os.path.isfile(path)]
