"""Telling a program that thinks from one that only waits."""

import asyncio
import platform
import sys
from contextlib import suppress
from pathlib import Path

import psutil

READ_CALL = {"x86_64": "0", "aarch64": "63"}
"""The number of Linux's system call ``read``."""
SETTLE_PAUSES = (0.01, 0.02, 0.05, *[0.25] * 40)
"""In seconds. The longer ones are enough for the processor time of a busy program to grow."""


async def settled(pid: int) -> None:
    """Wait until a new program reads its input or stops working, or for ten seconds."""
    used = None
    for pause in SETTLE_PAUSES:
        await asyncio.sleep(pause)
        before, used = used, processor_seconds(pid)
        if waits_for_input(pid) or (used == before and pause == SETTLE_PAUSES[-1]):
            return


def processor_seconds(pid: int) -> float | None:
    """Return the processor time that a program has used, with its children."""
    with suppress(psutil.Error):
        return sum(sum(process.cpu_times()[:4]) for process in _family(pid))
    return None


def waits_for_input(pid: int) -> bool:
    """Return whether a program surely does nothing but wait to read its standard input.

    Only Linux tells, and a program of several threads may be thinking in another.
    """
    if sys.platform != "linux":
        return False
    with suppress(OSError, psutil.Error):
        *wrappers, last = _family(pid)
        stdin = Path(f"/proc/{last.pid}/fd/0").readlink()
        return (
            all(process.num_threads() == 1 for process in (*wrappers, last))
            and all(len(process.children()) == 1 for process in wrappers)
            and stdin == Path(f"/proc/{pid}/fd/0").readlink()
            and Path(f"/proc/{last.pid}/syscall").read_text().split()[:2]
            == [READ_CALL.get(platform.machine()), "0x0"]
        )
    return False


def _family(pid: int) -> list[psutil.Process]:
    leader = psutil.Process(pid)
    return [leader, *leader.children(recursive=True)]
