"""Running a job on an event loop of its own, in threads that can never hold up an exit.

aiomqtt needs a selector loop, which Windows does not use by default. It also connects in the
loop's executor, where a silent broker would keep Python from exiting until the attempt timed out.
"""

import asyncio
import threading
from collections.abc import Callable, Coroutine
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar

T = TypeVar("T")


class DaemonExecutor(ThreadPoolExecutor):
    """An executor whose threads nobody waits for."""

    def submit(self, function: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        future: Future[T] = Future()
        future.set_running_or_notify_cancel()

        def work() -> None:
            try:
                future.set_result(function(*args, **kwargs))
            except BaseException as error:
                future.set_exception(error)

        threading.Thread(target=work, daemon=True).start()
        return future


class LoopThread:
    """A job that starts at once, and is given an event that asks it to end."""

    def __init__(self, job: Callable[[asyncio.Event], Coroutine[Any, Any, None]]) -> None:
        self._loop = asyncio.SelectorEventLoop()
        self._loop.set_default_executor(DaemonExecutor())
        self._closing = asyncio.Event()
        self._task = self._loop.create_task(job(self._closing))
        self._done = DaemonExecutor().submit(self._run)

    async def finish(self, patience: float) -> None:
        """Ask the job to end, and cancel it if it has not within so many seconds."""
        self._call(self._closing.set)
        try:
            with suppress(TimeoutError):
                await asyncio.wait_for(asyncio.wrap_future(self._done), patience)
        finally:
            self._call(self._task.cancel)

    def _run(self) -> None:
        with suppress(asyncio.CancelledError), asyncio.Runner(loop_factory=lambda: self._loop):
            self._loop.run_until_complete(self._task)

    def _call(self, callback: Callable[[], object]) -> None:
        with suppress(RuntimeError):  # The job has already ended.
            self._loop.call_soon_threadsafe(callback)
