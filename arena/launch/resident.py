"""Keeping a bot connected to someone else's arena, with its output on our terminal."""

import asyncio
import sys
import time
from contextlib import suppress
from functools import partial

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
SETTLED_SECONDS = 2.0
"""An ``exec:`` program does not tell us that it connected. That it lasted this long must do."""
POLL_SECONDS = 1.0


async def reside(
    spec: BotSpec, url: str, name: str, token: str, game: GameSpec | None, workers: int
) -> None:
    """Run a bot's processes until cancelled, or until one cannot connect."""
    processes = Processes()
    command = command_for(spec, name, game)
    variables = {"ARENA_URL": url, "ARENA_TOKEN": token, "ARENA_ANNOUNCE": "1"}
    hang = partial(_outlives_connection, port=parse_uri(url).port)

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
            status = await processes.run(command, variables, output, hang)
            if connected or (spec.kind == "exec" and time.monotonic() - began > SETTLED_SECONDS):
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


async def _outlives_connection(pid: int, port: int) -> None:
    """Return once a process that was connected has gone on for a while without its connection.

    The arena drops a bot that hangs. A bot's token may not ask it about that, so ask the system.
    """
    seen = None
    while seen is None or time.monotonic() - seen < HUNG_SECONDS:
        await asyncio.sleep(POLL_SECONDS)
        if _is_connected(pid, port):
            seen = time.monotonic()


def _is_connected(pid: int, port: int) -> bool:
    for process in family(pid):
        with suppress(psutil.Error):
            for link in process.net_connections("tcp"):
                if link.status == psutil.CONN_ESTABLISHED and link.raddr and link.raddr[1] == port:
                    return True
    return False
