"""The pages of a served arena. Another process makes them, so that no bot waits for one."""

import asyncio
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing, suppress
from pathlib import Path
from subprocess import PIPE
from urllib.parse import urlsplit

from arena.tasks import first_to_end
from arena.web.readers import Admission
from arena.web.secret import address_secret
from protocol.transport import encode

MAX_CONNECTIONS = 1000
CHUNK = 2**16
UNAVAILABLE = b"HTTP/1.1 503 Service Unavailable\r\nContent-Length: 0\r\n\r\n"


class PageProcess:
    """It starts when the first browser comes, and again if it has died."""

    def __init__(self, tokens: bool, public: bool) -> None:
        self._admission = Admission("", signs_in=tokens)
        self._is_public = public
        self._child: asyncio.subprocess.Process | None = None
        self._port, self._starting = 0, asyncio.Lock()
        self._browsers: set[asyncio.StreamWriter] = set()

    def open(self, url: str, store: Path) -> str:
        """Return the address of an arena's pages. Without tokens, it holds a secret."""
        if not self._admission.signs_in:
            self._admission.secret = address_secret(str(store.absolute()), urlsplit(url).port or 0)
        return "/".join(filter(None, [url.replace("ws", "http", 1), self._admission.secret])) + "/"

    @asynccontextmanager
    async def running(self, url: str, token: str) -> AsyncIterator[None]:
        self._admission.url, self._admission.public_token = url, token if self._is_public else None
        try:
            yield
        finally:
            for browser in self._browsers:
                browser.transport.abort()
            if self._child and self._child.stdin:
                self._child.stdin.close()  # That ends it, as our death would.
                await self._child.wait()

    async def answer(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._browsers.add(writer)
        with closing(writer), suppress(OSError):
            try:
                if len(self._browsers) > MAX_CONNECTIONS or not await self._start():
                    writer.write(UNAVAILABLE)
                    return
                answers, requests = await asyncio.open_connection("127.0.0.1", self._port)
                with closing(requests):
                    await first_to_end(_copy(reader, requests), _copy(answers, writer))
            finally:
                self._browsers.discard(writer)

    async def _start(self) -> bool:
        async with self._starting:
            if self._child is None or self._child.returncode is not None:
                command = [sys.executable, "-P", "-m", "arena.web"]
                self._child = child = await asyncio.create_subprocess_exec(
                    *command, stdin=PIPE, stdout=PIPE, start_new_session=True
                )
                assert child.stdin and child.stdout
                child.stdin.write(encode(self._admission) + b"\n")
                self._port = int(await child.stdout.readline() or 0)
        return bool(self._port)


async def _copy(source: asyncio.StreamReader, target: asyncio.StreamWriter) -> None:
    while data := await source.read(CHUNK):
        target.write(data)
        await target.drain()
