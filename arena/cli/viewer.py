"""``--watch``: ``arena watch`` as a child on the terminal, so drawing costs the arena nothing."""

import asyncio
import io
import signal
import subprocess
import sys
from collections.abc import AsyncIterator, Iterator
from contextlib import (
    asynccontextmanager,
    contextmanager,
    redirect_stderr,
    redirect_stdout,
    suppress,
)

from arena.cli.output import warn
from arena.cli.running import INTERRUPTED
from arena.tasks import running
from protocol.client import connect
from protocol.errors import ArenaError
from protocol.messages import Feed

NOTICE_SECONDS = 1.0
"""How long after a command's end its run may still turn up in the feed."""
CLOSE_SECONDS = 1.0


def on_terminal() -> bool:
    """Return whether there is a terminal for the interface, which draws on standard error."""
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr))


@asynccontextmanager
async def watching(url: str) -> AsyncIterator[None]:
    """Show the run that the block begins, and at its end wait until the person has seen enough.

    The interface opens only once there is a run, so trouble in starting the bots shows as usual.
    What the command prints meanwhile appears when it closes. Ctrl-C in it interrupts the command.
    """
    if not on_terminal():
        warn("Warning: --watch needs a terminal, so this goes on without it.")
        yield
        return
    warn("Starting…")
    async with connect(url, "spectator") as client:
        feeds, ended = client.watch(), asyncio.Event()
        begun = asyncio.create_task(_new_run(feeds, await anext(feeds)))
        async with running(begun, _show(url, begun, ended)) as (_, showing):
            yield
            ended.set()
            await asyncio.wait([showing], timeout=NOTICE_SECONDS)
            if begun.done():
                await showing


async def _show(url: str, begun: asyncio.Task[int], ended: asyncio.Event) -> None:
    """Keep the interface open on a run, from when it has begun until the person leaves."""
    try:
        run = await begun
    except ArenaError:  # The command has lost the arena too, and will say so.
        return
    command = ["-P", "-m", "arena", "watch", str(run), "--arena", url, "--attached"]
    with holding_output():
        # Textual measures the terminal on standard output, which the user may have redirected.
        child = subprocess.Popen([sys.executable, *command], stdout=sys.__stderr__)
        try:
            while child.poll() is None:
                await asyncio.sleep(0.05)
        finally:
            child.terminate()
            with suppress(subprocess.TimeoutExpired):
                child.wait(CLOSE_SECONDS)
            child.kill()
    if ended.is_set():
        return
    if child.returncode == INTERRUPTED:
        signal.raise_signal(signal.SIGINT)
    else:
        warn(f"Run {run} goes on. Ctrl-C stops it.")


async def _new_run(feeds: AsyncIterator[Feed], before: Feed) -> int:
    """Return the first run that begins, or is resumed."""
    old = {run.id: run for run in before.runs}
    while True:
        for run in (await anext(feeds)).runs:
            was = old.get(run.id)
            if run.parent is None and (was is None or (was.status != "running" and was != run)):
                return run.id


class HeldOutput(io.StringIO):
    """Stands in for the terminal, so that text is wrapped and coloured for it."""

    def isatty(self) -> bool:
        return True


@contextmanager
def holding_output() -> Iterator[None]:
    """Keep back what would be printed on the terminal until the block ends."""
    held = HeldOutput()
    try:
        with redirect_stdout(held if sys.stdout.isatty() else sys.stdout), redirect_stderr(held):
            yield
    finally:
        print(held.getvalue(), end="", file=sys.stderr, flush=True)
