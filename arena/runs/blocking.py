"""Calling the async library from ordinary code, in any thread, with or without a running loop."""

import asyncio
import sys
import threading
from collections.abc import Callable, Coroutine
from contextlib import suppress
from functools import wraps
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

WAKE_SECONDS = 0.2
"""On Windows, Ctrl-C does not interrupt a wait."""


def run_blocking(job: Coroutine[Any, Any, T]) -> T:
    """Run a coroutine in a thread of its own. Ctrl-C cancels it, and waits for it to end.

    The loop is asyncio's own, since uvloop would take over the process's handler of SIGCHLD.
    """
    if sys.platform == "win32":
        loop = asyncio.ProactorEventLoop()
    else:
        loop = asyncio.SelectorEventLoop()
    task, ended = loop.create_task(job), threading.Event()

    def work() -> None:
        try:
            with asyncio.Runner(loop_factory=lambda: loop):
                loop.run_until_complete(asyncio.wait([task]))
        finally:
            ended.set()

    threading.Thread(target=work, name="arena", daemon=True).start()
    try:
        while not ended.wait(WAKE_SECONDS):
            pass
    except BaseException:
        with suppress(RuntimeError):  # It has just ended.
            loop.call_soon_threadsafe(task.cancel)
        ended.wait()
        raise
    return task.result()


def blocking(function: Callable[P, Coroutine[Any, Any, T]]) -> Callable[P, T]:
    """Return the twin of an async function that ordinary code can call."""

    @wraps(function)
    def twin(*arguments: P.args, **keywords: P.kwargs) -> T:
        return run_blocking(function(*arguments, **keywords))

    return twin
