"""A bot as it was at a commit: ``BOT:git=REF,build=COMMAND``."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from arena.options import SPACED_KEY
from arena.sources.commands import join_command
from arena.sources.commits import Commit
from arena.sources.source_files import SCRIPTS
from arena.sources.spec import BotSpec, Command, PlainCommand
from protocol.errors import ArenaError

# ruff: noqa: PTH110
OPTION = re.compile(rf"(?<=[:,])\s*(git|build)\s*=(.*?)(,(?=(?!-)\s*{SPACED_KEY}=)|$)", re.DOTALL)


class GitOptions(NamedTuple):
    git: str
    build: str = ""


def split_git_options(text: str) -> tuple[str, GitOptions | None]:
    """Take our two options out of a bot's text. Without ``git``, a ``build`` is the bot's own.

    >>> split_git_options("uci:./e:git=main,build=make LD=-Wl,-rpath=lib,Hash=1")
    ('uci:./e:Hash=1', GitOptions(git='main', build='make LD=-Wl,-rpath=lib'))
    """
    options = {key: value.strip() for key, value, _ in OPTION.findall(text)}
    if "git" not in options:
        return text, None
    if len(options) != len(OPTION.findall(text)):
        raise ArenaError(f"git= or build= is given twice in {text!r}.")
    return OPTION.sub("", text).rstrip(":, "), GitOptions(**options)


def pinned(text: str, commit: Commit) -> str:
    """Return a bot's text with the commit in place of its branch, which may move."""
    return OPTION.sub(lambda x: f"git={commit.short}{x[3]}" if x[1] == "git" else x[0], text)


def command_at_commit(spec: Command, wanted: GitOptions, folder: Path) -> Commit:
    """Make a command's words name the files of a copy. An interpreter stays the user's."""
    first, *more = spec.words
    script = next((word for word in more if Path(word).suffix.lower() in SCRIPTS), None)
    commit = Commit.find(*wanted, script or first, folder)
    if Path(first).name != first:
        is_interpreter = not Path(first).suffix and (script or more[:1] == ["-m"])
        is_interpreter = is_interpreter and Path(first).parent.name in ("bin", "Scripts")
        first = (commit.option_value if is_interpreter else commit.in_copy)(first, folder)
    spec.target = join_command([first, *(commit.in_copy(word, folder) for word in more)])
    return commit


def check_copy(spec: BotSpec) -> None:
    """Refuse a bot that is built, unless what would run is the commit's."""
    commit = spec.commit
    assert commit
    files = [path.resolve() for path in spec.own_files()]
    if isinstance(spec, Command) and not spec.home:
        first, *more = spec.words
        named = [
            word for word in more if os.path.exists(Path(commit.repository, commit.inner, word))
        ]
        for word in named if Path(first).name == first else [first, *named]:
            if not any(os.path.exists(spec.path(word + end)) for end in ("", ".exe")):
                why = "the build did not make it" if commit.build else "there is no build=COMMAND"
                raise ArenaError(f"{spec.label}: commit {commit.short} has no {word}, and {why}.")
    for path in files:
        is_stray = path.is_relative_to(commit.repository) and not commit.holds(path)
        if is_stray and path.suffix == ".py":
            raise ArenaError(
                f"{spec.label} would import {path} from the working tree, not from the commit. "
                "Take that folder off Python's path, as `pip install -e` or PYTHONPATH put it."
            )
    is_placed = not isinstance(spec, PlainCommand) or spec.placed != spec.target
    if not (is_placed and any(map(commit.holds, files))):
        raise ArenaError(
            f"{spec.label} names no file of the repository, so git= would change nothing. "
            "Give the program by its path, as in ./engine."
        )
