"""Running a command's coroutine so that Ctrl-C stops it soon, and cleanly if it can."""

import os
import signal
import sys
import threading
from collections.abc import Coroutine
from contextlib import suppress
from typing import Any, TypeVar

T = TypeVar("T")
INTERRUPTED = 130
"""The exit status after Ctrl-C, as shells report it."""
OPEN_FILES = 10_240
"""Enough for a full arena or a large isolated match, and the most that macOS always allows."""
STOP_SECONDS = 1.6
"""After this the process exits regardless. The store is safe, and the reaper ends the bots."""
SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


def run(main: Coroutine[Any, Any, T]) -> T:
    """Run a coroutine. A signal cancels it, and then KeyboardInterrupt is raised here."""
    import asyncio

    from arena.host.event_loop import fast_runner

    deadline = threading.Timer(STOP_SECONDS, _exit_now)
    deadline.daemon = True
    with fast_runner() as runner:
        loop = runner.get_loop()
        task = loop.create_task(main)

        def interrupt(number: int, frame: object) -> None:
            if deadline.ident is None:
                deadline.start()
                loop.call_soon_threadsafe(task.cancel)

        # nohup ignores SIGHUP, and means it.
        wanted = [n for n in SIGNALS if n == signal.SIGINT or signal.getsignal(n) != signal.SIG_IGN]
        previous = {number: signal.signal(number, interrupt) for number in wanted}
        try:
            return loop.run_until_complete(task)
        except asyncio.CancelledError:
            raise KeyboardInterrupt from None
        finally:
            for number, handler in previous.items():
                signal.signal(number, handler)


def allow_more_files() -> None:
    """Each bot process takes two pipes and a socket, and macOS starts with a limit of 256."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = OPEN_FILES if hard == resource.RLIM_INFINITY else min(OPEN_FILES, hard)
        if 0 <= soft < wanted:
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def _exit_now() -> None:
    try:
        sys.stdout.flush()
    finally:
        os._exit(INTERRUPTED)
