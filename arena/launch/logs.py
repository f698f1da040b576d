"""Where launched bots' output goes: a capped file each, and a short tail for error messages."""

import os
import re
import shutil
import time
from contextlib import suppress
from pathlib import Path

from arena.cache import cache_dir
from protocol.errors import printable

MAX_BYTES = 2**20
"""A log that outgrows this replaces its ``.old`` file and starts again."""
KEPT_FOLDERS = 30
TAIL_BYTES = 4000
TAIL_LINES = 15


def new_log_folder() -> Path:
    """Name a folder for one command's logs, and clear away the oldest. It is made when needed."""
    root = cache_dir() / "logs"
    for old in sorted(root.glob("*"))[:-KEPT_FOLDERS]:
        shutil.rmtree(old, ignore_errors=True)
    return root / f"{time.strftime('%Y%m%d-%H%M%S')}-{os.getpid()}"


class Log:
    """The output of all the processes of one bot."""

    def __init__(self, folder: Path, name: str) -> None:
        self.path = folder / (re.sub(r"[^\w-]+", "_", name)[:80] + ".log")
        self._tail = b""

    def write(self, data: bytes, *, error: bool) -> None:
        if error:
            self._tail = (self._tail + data)[-TAIL_BYTES:]
        with suppress(OSError):  # A full disk must not stop the bot.
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("ab") as file:
                file.write(data)
                size = file.tell()
            if size > MAX_BYTES:
                self.path.replace(self.path.with_suffix(".old"))

    def last_words(self) -> list[str]:
        """Return the end of the standard error, safe to print."""
        lines = self._tail.decode(errors="replace").expandtabs().splitlines()
        return [printable(line, 600) for line in lines if line.strip()][-TAIL_LINES:]

    def quote(self) -> str:
        """Return lines to add to an error about this bot."""
        if not (lines := self.last_words()):
            return "\nIt wrote nothing to its standard error."
        quoted = "".join(f"\n  | {line}" for line in lines)
        return f"\nIts standard error ends:{quoted}\nFull log: {self.path}"
