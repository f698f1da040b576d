"""Telling the files that a Python bot writes itself, as a learner does, from those a user edits.

The bot's process leaves a mark in the cache before it writes one, so a later sitting knows too.
"""

import hashlib
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from arena.cache import cache_dir
from arena.sources.spec import BotSpec


def is_written_by(spec: BotSpec, path: str) -> bool:
    """Return whether this version of a bot has been seen to write a file."""
    return spec.is_python_source and _mark(spec, path).exists()


def mark_own_writes(spec: BotSpec) -> None:
    """From now on, mark each of the bot's files that this process writes."""
    files = [path for path in spec.digests or () if path != spec.target]
    if not spec.is_python_source or not (marks := {f: _mark(spec, f) for f in _data(spec, files)}):
        return  # The hook slows every audited call a little, so most bots are spared it.

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
            paths = arguments[:1]
        elif event in ("os.rename", "os.remove", "sqlite3.connect"):
            paths = arguments[:2]
        else:
            return
        for path in paths:
            with suppress(OSError, TypeError, ValueError):  # It may be a descriptor.
                if mark := marks.pop(os.path.realpath(os.fsdecode(path)), None):
                    mark.parent.mkdir(parents=True, exist_ok=True)
                    mark.touch()

    sys.addaudithook(hook)


def _data(spec: BotSpec, files: list[str]) -> list[str]:
    """Return those that it may open: what its options give it, and modules that it names."""
    given = {
        os.path.realpath(spec.path(value)) for value in spec.options.values() if "\0" not in value
    }
    code = b""
    for path in filter(lambda path: path.endswith(".py"), spec.digests or ()):
        with suppress(OSError):
            code += Path(path).read_bytes()
    quoted = {f for f in files for end in "'\"" if os.fsencode(Path(f).name + end) in code}
    return [file for file in files if file in given | quoted]


def _mark(spec: BotSpec, path: str) -> Path:
    version = spec.pickled.digest if spec.pickled else (spec.digests or {}).get(spec.target)
    return cache_dir() / "written" / hashlib.sha256(ascii((version, path)).encode()).hexdigest()
