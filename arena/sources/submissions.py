"""Telling a folder's bots from its other files, by reading them and never running them."""

import ast
import os
from collections.abc import Iterator
from pathlib import Path

from arena.files.reading import read_lines
from arena.sources.imports import BotFile, read_source
from protocol.errors import ArenaError

# Unlike Path's methods, those of os.path never raise for a file that may not be read.
# ruff: noqa: PTH112, PTH113
COMMAND_FILES = ("command", "command.txt")
BUILD_FILE = "build.txt"
MAIN_FILES = ("__main__.py", "bot.py", "main.py")


def is_set_aside(path: Path) -> bool:
    """Return whether a name says that it is no entrant, as ``_base.py`` and ``.git`` do."""
    return path.name.startswith(("_", "."))


def is_python_file(path: Path) -> bool:
    return path.suffix.lower() == ".py" and not os.path.isdir(path)


def is_submission(path: Path) -> bool:
    """Return whether a file or folder holds somebody's bot. A file that does not compile may."""
    if is_set_aside(path):
        return False
    if os.path.isdir(path):
        files = (Path(folder, name) for folder, _, names in os.walk(path) for name in names)
        return any(f.name in (*COMMAND_FILES, *MAIN_FILES) or is_submission(f) for f in files)
    return is_python_file(path) and (not read_source(path).nodes or defines_bot(path))


def bot_in(folder: Path, chosen: Path | None = None) -> Path | str:
    """Return the Python file, or the command, that a folder or one of its files stands for."""
    try:
        files = {path.name: path for path in sorted(folder.iterdir()) if os.path.isfile(path)}
    except OSError as error:
        raise ArenaError(f"cannot read the folder {folder.name}: {error.strerror}.") from None
    named = [files[name] for name in (*COMMAND_FILES, *MAIN_FILES) if name in files]
    found = [chosen] if chosen else named[:1] or list(filter(is_submission, files.values()))
    if len(found) != 1:
        holds = " and ".join(path.name for path in found) or "no bot"
        raise ArenaError(
            f"the folder {folder.name} holds {holds}. It needs one: bot.py, or a line in "
            "command.txt such as stdio:./bot."
        )
    if not (file := found[0].resolve()).is_relative_to(folder.resolve()):
        raise ArenaError(f"{folder.name}/{found[0].name} is a link that leads out of its folder.")
    if is_python_file(found[0]):
        return file
    if len(lines := [line for _, line in read_lines(file)]) != 1:
        raise ArenaError(f"{folder.name}/{file.name} must hold one command, not {len(lines)}.")
    return lines[0]


def build_command(folder: Path) -> str:
    """Return the shell's commands that build a folder's bot, if it has any."""
    file = folder / BUILD_FILE
    return " && ".join(line for _, line in read_lines(file)) if os.path.isfile(file) else ""


def defines_bot(path: Path) -> bool:
    """Return whether a file has a class that answers turns, or that extends one which does."""
    if not (classes := list(_classes(path))):
        return False
    if any(map(_is_bot, classes)):
        return True
    modules = BotFile(path, path.parent.parent).modules()
    bots = {each.name for module in modules for each in _classes(module) if _is_bot(each)}
    bots |= {use.rpartition(".")[2] for use in read_source(path).uses if use.startswith("bots.")}
    return any(bots & _bases(each) for each in classes)


def defines_game(path: Path) -> bool:
    return any("Game" in _bases(each) for each in _classes(path))


def _classes(path: Path) -> Iterator[ast.ClassDef]:
    return (node for node in read_source(path).nodes if isinstance(node, ast.ClassDef))


def _bases(node: ast.ClassDef) -> set[str]:
    return {getattr(base, "id", None) or getattr(base, "attr", "") for base in node.bases}


def _is_bot(node: ast.ClassDef) -> bool:
    methods = {each.name for each in node.body if isinstance(each, ast.FunctionDef)}
    return "Bot" in _bases(node) or bool(node.bases and methods & {"act", "act_many"})
