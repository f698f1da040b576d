"""Following a process that lives for milliseconds, at far less than asyncio's transports cost.

It takes Linux's descriptor for a process, which the event loop can wait on beside the pipes.
"""

import asyncio
import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache

from arena.processes.reaper import kill_family

PIPE_BYTES = 2**20
"""The most that a pipe can hold, so that one read empties it."""


@cache
def is_supported() -> bool:
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            os.close(os.pidfd_open(os.getpid()))
            return True
    return False


async def follow(child: "subprocess.Popen[bytes]", output: Callable[[bytes, int], None]) -> int:
    """Pass on a child's output, and return its exit status. Its group ends, even on a cancel."""
    assert sys.platform == "linux" and child.stdout and child.stderr
    loop, exited = asyncio.get_running_loop(), asyncio.Event()
    streams = {child.stdout.fileno(): 1, child.stderr.fileno(): 2}

    def read(pipe: int) -> None:
        with suppress(BlockingIOError):
            if data := os.read(pipe, PIPE_BYTES):
                output(data, streams[pipe])
            else:
                loop.remove_reader(pipe)

    with child:
        handle = os.pidfd_open(child.pid)
        try:
            for pipe in streams:
                os.set_blocking(pipe, False)
                loop.add_reader(pipe, read, pipe)
            loop.add_reader(handle, exited.set)
            await exited.wait()
        finally:
            kill_family(child.pid)
            for descriptor in (handle, *streams):
                loop.remove_reader(descriptor)
            os.close(handle)
            for pipe in streams:
                read(pipe)
    return child.returncode
