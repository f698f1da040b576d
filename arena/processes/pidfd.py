"""Following a process by Linux's descriptor for it, which the loop can wait on beside its pipes.

asyncio's transports follow only our own children, and a fork is its server's.
"""

import asyncio
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache

from arena.processes.reaper import kill_family

PIPE_BYTES = 2**20
"""The most that a pipe can hold, so that one read empties it."""
BYTES_PER_SECOND = 30e6
"""A bot that prints faster waits for its pipe, rather than taking the arena's time."""


@cache
def is_supported() -> bool:
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            os.close(os.pidfd_open(os.getpid()))
            os.close(os.memfd_create("job"))  # Some builds of Python lack one or the other.
            return True
    return False


async def follow(pid: int, stdout: int, stderr: int, output: Callable[[bytes, int], None]) -> None:
    """Pass on a process's output until it exits. Its group ends, even on a cancel."""
    assert sys.platform == "linux"
    loop, exited, handle = asyncio.get_running_loop(), asyncio.Event(), os.pidfd_open(pid)
    streams = {stdout: 1, stderr: 2}

    def listen(pipe: int) -> None:
        if not exited.is_set():
            loop.add_reader(pipe, read, pipe)

    def read(pipe: int) -> None:
        with suppress(BlockingIOError):
            data = os.read(pipe, PIPE_BYTES)
            loop.remove_reader(pipe)
            if data:
                output(data, streams[pipe])
                loop.call_later(len(data) / BYTES_PER_SECOND, listen, pipe)

    try:
        for pipe in streams:
            os.set_blocking(pipe, False)
            listen(pipe)
        loop.add_reader(handle, exited.set)
        await exited.wait()
    finally:
        exited.set()
        kill_family(pid)
        for descriptor in (handle, *streams):
            loop.remove_reader(descriptor)
        os.close(handle)
        for pipe in streams:
            read(pipe)
