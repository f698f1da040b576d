"""Keeping a bot connected to someone else's arena, with its output on our terminal."""

import asyncio
import sys
import time
from contextlib import suppress

import psutil
from websockets.uri import parse_uri

from arena.launch.crew import HUNG_SECONDS, command_for
from arena.launch.process import Processes
from arena.launch.reaper import family
from arena.launch.runner import CONNECTED
from arena.launch.spec import BotSpec
from protocol.errors import ArenaError
from protocol.records import GameSpec

RETRY_SECONDS = 30.0
"""How long a bot that has played tries to connect again, as after a restart of the arena."""
SETTLED_SECONDS = 30.0
"""An ``exec:`` program that lasts this long is taken to have played, though we saw no connection.

A container's connections, for one, belong to no process of ours.
"""
POLL_SECONDS = 1.0
FIRST_POLL_SECONDS = 0.2
"""Until a connection is seen, so as not to miss a short one."""


async def reside(
    spec: BotSpec, url: str, name: str, token: str, game: GameSpec | None, workers: int
) -> None:
    """Run a bot's processes until cancelled, or until one cannot connect."""
    processes = Processes()
    command = command_for(spec, name, game)
    variables = {"ARENA_URL": url, "ARENA_TOKEN": token, "ARENA_ANNOUNCE": "1"}
    port = parse_uri(url).port

    async def keep() -> None:
        connected = False
        give_up = 0.0

        def output(data: bytes, fd: int) -> None:
            nonlocal connected
            connected |= fd == 2 and CONNECTED.encode() in data
            stream = sys.stderr if fd == 2 else sys.stdout
            stream.buffer.write(data.replace(token.encode(), b"<token>"))
            stream.flush()

        while True:
            began, connected = time.monotonic(), False
            link = Link(port)
            status = await processes.run(command, variables, output, link.outlived)
            if spec.kind == "exec":  # It does not tell us that it connected.
                connected = link.seen is not None or time.monotonic() - began > SETTLED_SECONDS
            if connected:
                give_up = time.monotonic() + RETRY_SECONDS
                print(f"{name} lost its connection. Starting it again...", file=sys.stderr)
            elif time.monotonic() > give_up:
                raise ArenaError(f"{name} is not connected: it exited with status {status}.")
            else:
                await asyncio.sleep(2)

    tasks = [asyncio.create_task(keep()) for _ in range(workers)]
    try:
        await asyncio.gather(*tasks)
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        processes.close()


class Link:
    """A program's connection to the arena's port, as the system shows it.

    The arena drops a bot that hangs, and a bot's token may not ask the arena about that.
    """

    def __init__(self, port: int) -> None:
        self._port = port
        self.seen: float | None = None

    async def outlived(self, pid: int) -> None:
        """Return once a process that was connected has gone on for a while without it."""
        while self.seen is None or time.monotonic() - self.seen < HUNG_SECONDS:
            await asyncio.sleep(FIRST_POLL_SECONDS if self.seen is None else POLL_SECONDS)
            if self._is_open(pid):
                self.seen = time.monotonic()

    def _is_open(self, pid: int) -> bool:
        for process in family(pid):
            with suppress(psutil.Error):
                for each in process.net_connections("tcp"):
                    if each.status == psutil.CONN_ESTABLISHED and self._port in each.raddr[1:]:
                        return True
        return False
