"""A person's place at an arena: an ordinary bot's connection, with one game at a time."""

from collections import deque
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

import msgspec
from websockets.asyncio.client import ClientConnection
from websockets.exceptions import ConnectionClosed

from protocol import messages as m
from protocol.client import Client, greeted
from protocol.errors import ArenaError, printable
from protocol.transport import Disconnected, decode_known, encode
from protocol.turns import RESIGNED, Answer, Event, Turn


class PersonConnection:
    def __init__(self, name: str, socket: ClientConnection) -> None:
        self.name = name
        self._socket = socket
        self._decoder: msgspec.json.Decoder[m.ToBot] = msgspec.json.Decoder(m.ToBot)
        self._unread: deque[Event | Turn] = deque()

    async def next(self) -> Event | Turn:
        """Return the next thing that happened or is asked, in order."""
        while not self._unread:
            try:
                message = decode_known(self._decoder, await self._socket.recv(decode=False))
            except ConnectionClosed:
                raise Disconnected("lost the connection to the arena.") from None
            if isinstance(message, m.Error):
                raise ArenaError(f"the arena closed the connection: {printable(message.message)}")
            if isinstance(message, m.Events):
                self._unread += message.events
            elif isinstance(message, m.Turns):
                self._unread += message.turns
        return self._unread.popleft()

    async def answer(self, turn: Turn, action: str | None) -> None:
        """Play an action, or with None resign the game."""
        answer = Answer(turn.id, error=RESIGNED) if action is None else Answer(turn.id, action)
        with suppress(ConnectionClosed):  # The next read says so.
            await self._socket.send(encode(m.Answers([answer])), text=True)


@asynccontextmanager
async def connect_person(client: Client) -> AsyncIterator[PersonConnection]:
    invitation = await client.invite("person")
    hello = m.Hello(m.VERSION, token=invitation.token, name=invitation.name, tables=1, events=True)
    async with greeted(client.url, hello) as (socket, _):
        yield PersonConnection(invitation.name, socket)
