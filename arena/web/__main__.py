"""The process that makes the pages. It says its port, and lasts until its input closes."""

import asyncio
import os
import sys

import msgspec
from aiohttp import web

from arena.web.readers import Admission
from arena.web.server import Site
from protocol.transport import QUIET


async def main() -> None:
    site = Site(msgspec.json.decode(sys.stdin.readline(), type=Admission))
    # Nothing is logged, since requests hold secrets.
    server = web.Server(site.answer, access_log=None, logger=QUIET, keepalive_timeout=30)
    listener = await asyncio.get_running_loop().create_server(server, "127.0.0.1", 0)
    os.write(1, b"%d\n" % listener.sockets[0].getsockname()[1])
    os.dup2(2, 1)  # Nobody reads the pipe now, and a user's game may print.
    # On Windows, some compiled libraries cannot load while a thread waits for standard input.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    await asyncio.to_thread(os.read, pipe, 1)


asyncio.run(main())
