"""A helper on the command's own machine: ``python -P -m arena.execution.helper_process``.

It prints a secret address, at which each connection plays one chunk, and ends with its input.
"""

import asyncio
import logging
import os
import secrets
import sys
from contextlib import suppress
from pathlib import Path

from websockets.asyncio.server import ServerConnection, broadcast, serve
from websockets.exceptions import ConnectionClosed

from arena.execution.helper import Helper
from arena.host.event_loop import fast_runner
from protocol.transport import QUIET


class NoticeSender(logging.Handler):
    """Has the command say what only this helper can know, such as that a bot is silent."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.connections: list[ServerConnection] = []

    def emit(self, record: logging.LogRecord) -> None:
        broadcast(self.connections[-1:], self.format(record))


async def play_chunks(helper: Helper) -> None:
    """Play chunks side by side, so that the bots need not wait for one's last game."""
    path, notices = f"/{secrets.token_hex(16)}", NoticeSender()
    logging.getLogger("arena").setLevel(logging.ERROR)  # The command's own bots give the same.
    (host := logging.getLogger("arena.host")).setLevel(logging.WARNING)
    host.addHandler(notices)

    async def answer(command: ServerConnection) -> None:
        if command.request and secrets.compare_digest(command.request.path.encode(), path.encode()):
            notices.connections.append(command)
            with suppress(ConnectionClosed):
                await command.send(await helper.play(await command.recv(decode=False)))
            notices.connections.remove(command)

    server = await serve(
        answer, "127.0.0.1", 0, compression=None, max_size=None, ping_interval=None, logger=QUIET
    )
    os.write(1, f"ws://127.0.0.1:{server.sockets[0].getsockname()[1]}{path}\n".encode())
    await asyncio.to_thread(sys.stdin.read)
    await helper.close()


def keep_to(core: int) -> None:
    """Share one core with the bots that this process starts, and let none interrupt another.

    They take turns anyway. So the core never idles, its caches stay warm, and all that an engine
    prints in a search is read at once. That is worth a fifth at a millisecond a move.
    """
    if sys.platform == "linux":
        with suppress(OSError):
            os.sched_setaffinity(0, {core})
            os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))


def main(workers: str, logs: str, core: str | None = None) -> None:
    if core:
        keep_to(int(core))
    sys.stdout = sys.stderr  # Nothing that is printed may pass for the address.
    with fast_runner() as runner:
        runner.run(play_chunks(Helper(int(workers), logs=Path(logs))))


if __name__ == "__main__":
    main(*sys.argv[1:])
