"""A process that referees chunks for a command on the same machine.

``python -P -m arena.execution.helper_process WORKERS LOGS [CORE]`` reads frames from its standard
input, answers each on its standard output, and ends with its input.
"""

import asyncio
import logging
import os
import struct
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from arena.execution.helper import Helper
from arena.host.event_loop import fast_runner

HEADER = struct.Struct("<QQ")
"""A frame's number, which its answer repeats, and its length."""
NOTICE = 2**64 - 1
"""The number of a frame that answers none, and holds words for the user."""
Frames = asyncio.Queue[tuple[int, bytes] | None]


def framed(number: int, data: bytes) -> bytes:
    return HEADER.pack(number, len(data)) + data


class NoticeSender(logging.Handler):
    """Has the command say what only this referee can know, such as that a bot is silent."""

    def __init__(self, sink: BinaryIO) -> None:
        super().__init__(logging.WARNING)
        self._sink = sink

    def emit(self, record: logging.LogRecord) -> None:
        self._sink.write(framed(NOTICE, self.format(record).encode(errors="replace")))
        self._sink.flush()


async def serve(player: Helper, source: BinaryIO, sink: BinaryIO) -> None:
    """Play chunks side by side, so that the bots need not wait for one's last game."""

    async def answer(number: int, chunk: bytes) -> None:
        sink.write(framed(number, await player.play(chunk)))
        sink.flush()

    frames, loop = Frames(), asyncio.get_running_loop()
    threading.Thread(target=_read, args=(source, loop, frames), daemon=True).start()
    async with asyncio.TaskGroup() as answers:
        while frame := await frames.get():
            answers.create_task(answer(*frame))
        await player.close()


def _read(source: BinaryIO, loop: asyncio.AbstractEventLoop, frames: Frames) -> None:
    """A thread reads, since on Windows an event loop cannot watch the standard input."""
    while len(header := source.read(HEADER.size)) == HEADER.size:
        number, length = HEADER.unpack(header)
        if len(data := source.read(length)) == length:
            loop.call_soon_threadsafe(frames.put_nowait, (number, data))
    loop.call_soon_threadsafe(frames.put_nowait, None)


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
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a game prints must not get among the frames.
    logging.getLogger("arena").setLevel(logging.ERROR)  # The command's own bots give the same.
    (host := logging.getLogger("arena.host")).setLevel(logging.WARNING)
    host.addHandler(NoticeSender(sink))
    with fast_runner() as runner:
        runner.run(serve(Helper(int(workers), logs=Path(logs)), source, sink))


if __name__ == "__main__":
    main(*sys.argv[1:])
