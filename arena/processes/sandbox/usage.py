"""Measuring and limiting what all of a sandbox's processes use. The kernel sees only each one."""

import asyncio
import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from arena.processes.reaper import family

RESIDENT = "status", re.compile(rb"^(?:RssAnon|RssShmem|VmSwap):\s*(\d+) kB", re.MULTILINE)
SHARES = "smaps_rollup", re.compile(rb"^(?:Pss_Anon|Pss_Shmem|SwapPss):\s*(\d+) kB", re.MULTILINE)
"""A process's memory with a page that is shared counted whole, or divided among its sharers."""
NICE_STEP = 1.25
"""Linux divides a thread's weight by this for each step of niceness."""


async def holds_more_than(proc: Path, most: int) -> bool:
    """Return whether the processes that a ``/proc`` lists hold more bytes, apart from mapped files.

    Shares are slow to read, and a fork may skew one reading, so they only confirm an excess.
    """
    return _bytes(proc, RESIDENT) > most and await asyncio.to_thread(
        lambda: all(_bytes(proc, SHARES, RESIDENT) > most for _ in range(2))
    )


def busy_threads(proc: Path) -> int:
    """Return how many threads are running, or waiting for a core."""
    busy = 0
    for thread in (thread for threads in _processes(proc) for thread in threads):
        with suppress(OSError):  # It has ended.
            busy += (thread / "stat").read_bytes().rpartition(b")")[2].startswith(b" R")
    return busy


def divide_share(pid: int, threads: int) -> None:
    """Make a sandbox's threads so nice that this many of them weigh as much as one."""
    ours, nice = os.getpriority(os.PRIO_PROCESS, 0), round(math.log(threads, NICE_STEP))
    for process in family(pid):
        with suppress(psutil.Error, OSError):
            for thread in process.threads():
                with suppress(OSError):
                    os.setpriority(os.PRIO_PROCESS, thread.id, ours + nice)


def _processes(proc: Path) -> Iterator[list[Path]]:
    """Yield the threads of each process."""
    for process in proc.iterdir():
        if process.name.isdigit():
            with suppress(OSError):
                yield list((process / "task").iterdir())


def _bytes(proc: Path, *measures: tuple[str, re.Pattern[bytes]]) -> int:
    """Add up the first measure that each process shows. A main thread that has ended shows none."""

    def of(threads: list[Path]) -> int:
        for name, pattern in measures:
            for thread in threads:
                with suppress(OSError):
                    if found := pattern.findall((thread / name).read_bytes()):
                        return 1024 * sum(map(int, found))
        return 0

    return sum(map(of, _processes(proc)))
