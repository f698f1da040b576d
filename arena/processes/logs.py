"""Where launched bots' output goes: a capped file each, and a short tail for error messages."""

import os
import re
import shutil
import time
from contextlib import suppress
from itertools import count
from pathlib import Path

import psutil

from arena.cache import cache_dir
from arena.files.excerpts import last_lines, quoted
from arena.files.private import create_private, make_private
from arena.processes.tracebacks import error_and_place

MAX_BYTES = 2**20
"""A log that outgrows this replaces its ``.old`` file and starts again."""
KEPT_FOLDERS = 30
FOLDER = re.compile(r"\d+-\d+-(?P<pid>\d+)-\d+")
TAIL_BYTES = 8000
TAIL_LINES = 15
FULL_LOG = "\nFull log: "
_serials = count(1)


def new_log_folder() -> Path:
    """Name a folder for one command's logs, which is made when needed.

    The oldest are cleared away, but never one whose process, which its name gives, is still there.
    """
    root = cache_dir() / "logs"
    with suppress(OSError):  # A full disk must not stop the run.
        root.mkdir(0o700, exist_ok=True)
    make_private(root)
    for old in sorted(root.glob("*"))[:-KEPT_FOLDERS]:
        if (named := FOLDER.fullmatch(old.name)) and psutil.pid_exists(int(named["pid"])):
            continue
        shutil.rmtree(old, ignore_errors=True)
    return root / f"{time.strftime('%Y%m%d-%H%M%S')}-{os.getpid()}-{next(_serials)}"


class Log:
    """The output of all the processes of one bot."""

    def __init__(self, folder: Path, name: str) -> None:
        self.path = folder / (re.sub(r"[^\w-]+", "_", name)[:80] + ".log")
        self._tail = b""
        self._written = 0

    def write(self, data: bytes, fd: int) -> None:
        """Add what a process wrote to its standard output (1) or error (2)."""
        if fd == 2:
            self._tail = (self._tail + data)[-TAIL_BYTES:]
        self._append(data)

    def note(self, text: str) -> None:
        """Add a line of our own, which is never quoted as the bot's."""
        self._append(f"[arena] {text}\n".encode(errors="replace"))

    def last_words(self) -> list[str]:
        """Return the end of the standard error, safe to print."""
        return last_lines(self._tail, TAIL_LINES)

    def last_error(self) -> str:
        """Return the standard error's last error in one line, with its place if it gives one."""
        return error_and_place(last_lines(self._tail))

    def quote(self) -> str:
        """Return lines to add to an error about this bot."""
        if last := self.last_words():
            return f"\nIts standard error ends:{quoted(last)}{FULL_LOG}{self.path}"
        self._append(b"")  # So that the file we name is there.
        with suppress(OSError):
            if self.path.stat().st_size > self._written:  # Other referees' processes share it.
                return f"{FULL_LOG}{self.path}"
        return f"\nIt wrote nothing to its standard error.{FULL_LOG}{self.path}"

    def _append(self, data: bytes) -> None:
        with suppress(OSError):  # A full disk must not stop the bot.
            create_private(self.path)
            with self.path.open("ab") as file:
                self._written += file.write(data)
                size = file.tell()
            if size > MAX_BYTES:
                self.path.replace(self.path.with_suffix(".old"))
