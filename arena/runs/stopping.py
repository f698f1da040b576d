"""Stopping a run that another process of this account is playing, at a store or a served arena."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path

from arena.tasks import running
from protocol.errors import ArenaError
from protocol.owner_keys import data_folder
from protocol.records import Run

POLL_SECONDS = 0.25
ANSWER_SECONDS = 5.0


async def stop(run: Run) -> None:
    """Leave a request in the account's own folder, and wait until the run's sitting takes it."""
    request = _request(run)
    data_folder().mkdir(0o700, parents=True, exist_ok=True)
    request.touch()
    try:
        for _ in range(round(ANSWER_SECONDS / POLL_SECONDS)):
            await asyncio.sleep(POLL_SECONDS)
            if not request.exists():
                return
    finally:
        request.unlink(missing_ok=True)
    raise ArenaError(f"no command of yours here answers for run {run.id}. Stop it where it began.")


@asynccontextmanager
async def stoppable(playing: Callable[[], Run | None]) -> AsyncIterator[None]:
    """On a request for its run, cancel the block as Ctrl-C does, and then raise an error."""

    async def listen() -> Run:
        while not ((run := playing()) and _request(run).exists()):
            await asyncio.sleep(POLL_SECONDS)
        _request(run).unlink(missing_ok=True)
        deadline.reschedule(0)
        return run

    try:
        async with asyncio.timeout(None) as deadline, running(listen()) as (listening,):
            yield
    except TimeoutError:
        if not deadline.expired():
            raise
        raise ArenaError(f"run {listening.result().id} was stopped from `arena watch`.") from None


def _request(run: Run) -> Path:
    """Two stores may each have a run of this number, but not of this time."""
    return data_folder() / f"stop-{run.id}-{run.created}"
