"""One client's websocket: greeting it, and reading and writing its frames."""

import asyncio
from contextlib import ExitStack, suppress

import msgspec
from websockets.asyncio.server import ServerConnection
from websockets.exceptions import ConnectionClosed

from arena.host.entrants.session import EntrantSession
from arena.host.frames import read_answers, read_hello, read_request
from arena.host.session import ClientSession
from arena.host.state import WENT_AWAY, ArenaState
from arena.tasks import first_to_end
from protocol import messages as m
from protocol.errors import ArenaError
from protocol.transport import encode

CLOSE_TIMEOUT = 0.3
OWN_BOTS_SECONDS = 0.1


class SocketHandler:
    """One client, from its hello to its leaving."""

    def __init__(self, arena: ArenaState, socket: ServerConnection) -> None:
        self._arena, self._socket = arena, socket

    async def serve(self) -> None:
        self._arena.connections += 1
        try:
            hello = await self._greeting()
            if hello.role == "bot":
                await self._serve_bot(hello)
            elif hello.own_bots:
                await self._report_own_bots(hello)
            else:
                await self._serve_client(hello)
        except ConnectionClosed:
            pass
        except ArenaError as error:
            await self._refuse(str(error))
        finally:
            self._arena.connections -= 1

    async def _greeting(self) -> m.Hello:
        limits = self._arena.limits
        try:
            async with asyncio.timeout(limits.hello_seconds):
                hello = read_hello(await self._next_frame())
        except TimeoutError:
            raise ArenaError(f"no hello within {limits.hello_seconds:g} s.") from None
        if hello.version != m.VERSION:
            raise ArenaError(f"this arena speaks version {m.VERSION}, not {hello.version}.")
        return hello

    async def _serve_bot(self, hello: m.Hello) -> None:
        driver = self._arena.driver
        ready, faulty = asyncio.Event(), asyncio.Event()
        connection = self._arena.connect_bot(hello, lambda c: (faulty if c.fault else ready).set())
        self._socket.protocol.max_message_size = self._arena.limits.answer_bytes
        why = WENT_AWAY

        async def speak() -> None:
            await self._send(encode(m.Welcome(m.VERSION, connection.name)))
            while await ready.wait():
                ready.clear()
                while messages := connection.outgoing(driver.now()):
                    for message in messages:
                        await self._send(encode(message))

        async def listen() -> None:
            while True:
                driver.receive(connection, read_answers(await self._next_frame()))

        async def watch() -> None:
            """A task of its own, since a bot that does not read holds up ``speak``."""
            await faulty.wait()
            raise ArenaError(connection.fault)

        try:
            await first_to_end(speak(), listen(), watch())
        except ArenaError as error:
            why = str(error)
            raise
        finally:
            driver.disconnect(connection, why)

    async def _report_own_bots(self, hello: m.Hello) -> None:
        """Tell whoever supervises a bot how many connections it has, until that client leaves."""
        name = self._arena.access.admit(msgspec.structs.replace(hello, role="bot")).name
        await self._send(encode(m.Welcome(m.VERSION, name)))
        told, roster, token = None, self._arena.roster, hello.token
        with ExitStack() as stack:
            if hello.starts_copies and token:
                roster.copiers.append(token)
                stack.callback(roster.copiers.remove, token)
            while self._socket.close_code is None:
                now = m.Bots(0, roster.bots_with(token), roster.copies_of(token))
                for pool in roster.pools_with(token):
                    now.forfeits += [pool.forfeits.popleft() for _ in range(len(pool.forfeits))]
                if now != told or now.forfeits:
                    await self._send(encode(told := now))
                with suppress(TimeoutError):
                    async with asyncio.timeout(OWN_BOTS_SECONDS):
                        await self._socket.wait_closed()

    async def _serve_client(self, hello: m.Hello) -> None:
        holder = self._arena.access.admit(hello)
        if (entrant := holder.role == "bot") and not self._arena.submissions:
            raise ArenaError("this is not a spectator token of this arena. It has no submissions.")
        if entrant or holder.role == "scheduler":
            self._socket.protocol.max_message_size = m.MAX_FRAME
        await self._send(encode(m.Welcome(m.VERSION, holder.name, entrant)))
        session = (EntrantSession if entrant else ClientSession)(self._arena, holder, self._send)
        try:
            while True:
                request = read_request(await self._next_frame())
                if isinstance(request, m.Error):
                    await self._send(encode(request))
                else:
                    await session.receive(request)
        except ArenaError as error:
            await self._refuse(str(error))
        finally:
            await session.close()

    async def _next_frame(self) -> bytes:
        await asyncio.sleep(0)  # However fast one client talks, the others get their turn.
        return await self._socket.recv(decode=False)

    async def _send(self, frame: bytes) -> None:
        """Send a frame. A closed connection is noticed by whoever reads it."""
        with suppress(ConnectionClosed):
            await self._socket.send(frame, text=True)

    async def _refuse(self, message: str) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(2 * CLOSE_TIMEOUT):
                await self._send(encode(m.Error(message)))
                await self._socket.close(1008)
        self._socket.transport.abort()
