"""Finding the files that a bot is made of, without starting it."""

import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path

from arena import plugins
from arena.sources.imports import BotFile, find, is_authors
from arena.sources.spec import DATA_OPTIONS, BotSpec, split_command

SCRIPTS = {".py", ".js", ".mjs", ".cjs", ".ts", ".sh", ".jar", ".rb", ".lua", ".pl", ".jl", ".dll"}


def named_files(spec: BotSpec) -> list[Path]:
    """Return the files that a bot's text names. Stored tournaments depend on their order."""
    texts = [spec.options[key] for key in DATA_OPTIONS if key in spec.options]
    if spec.kind == "file":
        texts.append(spec.target)
    elif words := _command(spec):
        texts += [words[0], *filter(_is_script, words[1:])]
    return _existing(map(spec.path, texts))


def all_files(spec: BotSpec) -> list[Path]:
    """Return the named files, the programs of its command, and the modules that any imports."""
    named, folder = named_files(spec), spec.path("").resolve()
    search = spec.pickled.import_path if spec.pickled else sys.path
    roots = [root for entry in search if is_authors(root := Path(entry).resolve())]
    roots += [Path(spec.home).parent] if spec.home else []
    starts = [path for path in named if path.suffix.lower() == ".py"]
    starts += _modules_by_name(spec, [folder, *roots] if _command(spec) else roots)
    modules = [file for start in starts for file in BotFile(start, folder).modules(roots)]
    return list(dict.fromkeys([*named, *_existing([*_programs(spec), *modules])]))


def _command(spec: BotSpec) -> list[str]:
    is_command = spec.kind in ("exec", "command") or spec.is_bridged
    return split_command(spec.target) if is_command else []


def _is_script(word: str) -> bool:
    return Path(word).suffix.lower() in SCRIPTS


def _programs(spec: BotSpec) -> Iterator[Path]:
    """Yield a command's programs. The interpreter of a script is no part of the bot."""
    words = _command(spec)
    for path in map(spec.path, words[1:]):
        if path.suffix.lower() == ".exe" or (os.name != "nt" and _is_executable(path)):
            yield path
    is_interpreter = "-m" in words or "-c" in words or any(map(_is_script, words[1:]))
    if words and not is_interpreter and Path(words[0]).name == words[0]:
        yield from map(Path, filter(None, [shutil.which(words[0])]))


def _is_executable(path: Path) -> bool:
    """Some disks mark every file so, and a log among them, so it must also begin as a program."""
    try:
        if not (path.is_file() and os.access(path, os.X_OK)):
            return False
        with path.open("rb") as file:
            return file.read(4).startswith((b"#!", b"\x7fELF", b"\xcf\xfa", b"\xca\xfe"))
    except (OSError, ValueError):
        return False


def _modules_by_name(spec: BotSpec, roots: list[Path]) -> list[Path]:
    """Return the author's modules that a class, an entry point or ``python -m`` stands for."""
    if spec.pickled:
        return list(map(Path, spec.pickled.modules))
    if spec.kind == "builtin":
        names = [plugins.find("bot", spec.target).module]
    else:
        names = [f"{name}.__main__" for flag, name in pairwise(_command(spec)) if flag == "-m"]
    found = (find(name, root) for name in names for root in roots)
    return next((each.files for each in found if each.files), [])


def _existing(paths: Iterable[Path]) -> list[Path]:
    return [path.resolve() for path in paths if os.path.isfile(path)]  # noqa: PTH113
