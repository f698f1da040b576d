"""The process of a served arena's pages. It says its port, and lasts until its input closes."""

import asyncio
import os
import socket
import sys

import msgspec

from arena.web.readers import Admission
from arena.web.server import serving


async def main() -> None:
    admission = msgspec.json.decode(sys.stdin.readline(), type=Admission)
    listener = socket.create_server(("127.0.0.1", 0))
    async with serving(admission, listener):
        os.write(1, b"%d\n" % listener.getsockname()[1])
        os.dup2(2, 1)  # Nobody reads the pipe now, and a user's game may print.
        await asyncio.to_thread(sys.stdin.read)


asyncio.run(main())
