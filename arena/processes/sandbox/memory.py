"""Measuring all of a sandbox's memory. The kernel limits only each process's own."""

import re
from contextlib import suppress
from pathlib import Path

IN_USE = re.compile(rb"^(?:RssAnon|RssShmem|VmSwap):\s*(\d+) kB", re.MULTILINE)


def bytes_in_use(proc: Path) -> int:
    """Return what the processes that a ``/proc`` lists hold, apart from the files they map."""
    return sum(_bytes_of(process) for process in proc.iterdir() if process.name.isdigit())


def _bytes_of(process: Path) -> int:
    with suppress(OSError):  # It has ended.
        for thread in (process / "task").iterdir():  # A main thread that has ended shows nothing.
            if found := IN_USE.findall((thread / "status").read_bytes()):
                return 1024 * sum(map(int, found))
    return 0
