"""Passing browsers on to the process that makes the pages, so that no bot waits for one."""

import asyncio
import hmac
import secrets
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing, suppress
from subprocess import PIPE

from arena.files.private import create_private
from arena.processes.process import OWN_GROUP
from arena.tasks import first_to_end
from arena.web.readers import Admission
from protocol.owner_keys import data_folder
from protocol.transport import encode

MAX_CONNECTIONS = 1000


class PageProcess:
    """It starts when it is first needed, and again if it has died."""

    def __init__(self, *, tokens: bool = False, public: bool = False) -> None:
        self._admission, self._is_public = Admission(signs_in=tokens), public
        self._child: asyncio.subprocess.Process | None = None
        self._port, self._starting = 0, asyncio.Lock()
        self._browsers: set[asyncio.StreamWriter] = set()

    def address(self, site: str, source: object) -> str:
        """Return the first page's. Without tokens it has a secret, which outlasts a restart."""
        if self._admission.signs_in:
            return f"{site}/"
        create_private(file := data_folder() / "keys" / "pages")
        if not (key := file.read_bytes()):
            file.write_bytes(key := secrets.token_bytes(32))
        self._admission.secret = hmac.digest(key, f"{site} {source}".encode(), "sha256")[:16].hex()
        return f"{site}/{self._admission.secret}/"

    @asynccontextmanager
    async def running(self, url: str, token: str = "") -> AsyncIterator[None]:
        self._admission.url, self._admission.public_token = url, token if self._is_public else None
        try:
            yield
        finally:
            for browser in self._browsers:
                browser.transport.abort()
            if self._child and self._child.stdin:
                self._child.stdin.close()
                await self._child.wait()

    async def start(self) -> None:
        async with self._starting:
            if self._child and self._child.returncode is None:
                return
            command = [sys.executable, "-P", "-m", "arena.web"]
            self._child = child = await asyncio.create_subprocess_exec(
                *command, stdin=PIPE, stdout=PIPE, **OWN_GROUP
            )
            assert child.stdin and child.stdout
            child.stdin.write(encode(self._admission) + b"\n")
            self._port = int(await child.stdout.readline() or 0)

    async def answer(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._browsers.add(writer)
        with closing(writer), suppress(OSError):
            if len(self._browsers) <= MAX_CONNECTIONS:
                await self.start()
                answers, requests = await asyncio.open_connection("127.0.0.1", self._port)
                with closing(requests):
                    await first_to_end(_copy(reader, requests), _copy(answers, writer))
        self._browsers.discard(writer)


async def _copy(source: asyncio.StreamReader, target: asyncio.StreamWriter) -> None:
    while data := await source.read(2**16):
        target.write(data)
        await target.drain()
