"""The asyncio client with which schedulers and spectators talk to an arena."""

import asyncio
import itertools
import os
from collections.abc import AsyncGenerator, AsyncIterator, Awaitable, Callable, Iterator, Sequence
from contextlib import aclosing, asynccontextmanager, contextmanager, suppress
from typing import Any, Literal, TypeVar

import msgspec
from websockets.asyncio.client import ClientConnection
from websockets.asyncio.client import connect as open_socket
from websockets.exceptions import ConnectionClosed

from protocol import messages as m
from protocol.counted import CountedSets
from protocol.errors import ArenaError, EntrantRefused
from protocol.owner_keys import find_key
from protocol.records import BotInfo, GameSpec, Json, MatchSpec, Run, SetRecord, SetScore, Status
from protocol.tournaments import Submission
from protocol.transport import (
    GREETING_TIMEOUT,
    Disconnected,
    client_settings,
    decode_known,
    encode,
    reaching,
    welcomed,
)
from protocol.turns import Answer, Turn

REPLY_TIMEOUT = 60.0
PING_TIMEOUT = 120.0
"""The deadline of every wait for a match: an arena that is alive answers pings."""
CANCEL_TIMEOUT = 1.0
DELETE_TIMEOUT = 3600.0
R = TypeVar("R", bound=m.Tagged)
Progress = Callable[[Run, Sequence[SetScore]], None]
Delegate = Callable[[MatchSpec, int], AsyncGenerator[Sequence[SetRecord | CountedSets], None]]
"""Plays a match's sets outside the arena. Given the match with its seed, and the number of the
first set missing, it yields whole sets in any order."""
Inbox = asyncio.Queue[m.Reply | None]


class MatchFailed(ArenaError):
    """A match could not go on. ``run.culprit`` is the entrant at fault, if one was."""

    def __init__(self, run: Run, match: MatchSpec) -> None:
        super().__init__(run.error)
        self.run = run
        self.match = match


@asynccontextmanager
async def connect(
    url: str, role: Literal["scheduler", "spectator"] = "scheduler", *, token: str | None = None
) -> AsyncIterator["Client"]:
    """Connect to an arena. The token defaults to ``$ARENA_TOKEN``; your own arena needs none."""
    hello = m.Hello(m.VERSION, role, token or os.environ.get("ARENA_TOKEN"))
    async with greeted(url, hello) as (socket, welcome):
        client = Client(url, socket, welcome.name if welcome.entrant else None)
        reader = asyncio.create_task(client._read())
        try:
            yield client
        finally:
            reader.cancel()


@asynccontextmanager
async def greeted(url: str, hello: m.Hello) -> AsyncIterator[tuple[ClientConnection, m.Welcome]]:
    """Yield a socket whose hello the arena has welcomed, or raise with the reason."""
    with reaching(url):
        socket = await open_socket(url, **client_settings(url, ping_timeout=PING_TIMEOUT))
    try:
        if hello.role != "bot" and (address := socket.remote_address):
            hello = msgspec.structs.replace(hello, owner_key=find_key(address[:2]))
        with reaching(url):
            await socket.send(encode(hello), text=True)
            welcome = welcomed(await asyncio.wait_for(socket.recv(), GREETING_TIMEOUT))
        yield socket, welcome
    finally:
        await socket.close()


class Client:
    """A connection to an arena. Its methods may run concurrently."""

    def __init__(self, url: str, socket: ClientConnection, entrant: str | None = None) -> None:
        self.url = url
        self.entrant = entrant
        """The token's name, if it is an entrant's."""
        self._socket = socket
        self._refs = itertools.count(1)
        self._inboxes: dict[int, Inbox] = {}
        self._loss = f"lost the connection to the arena at {url}."

    async def bots(self, name: str | None = None) -> list[BotInfo]:
        """Return the connected bots, or only the one named."""
        return (await self._ask(m.Bots, m.ListBots, name)).bots

    async def runs(self, *, parent: int | None = None, limit: int = 100) -> list[Run]:
        """Return stored runs, newest first."""
        return (await self._ask(m.Runs, m.ListRuns, parent, limit)).runs

    async def run(self, run: int | None = None) -> m.Detail:
        """Return one run, by default the newest."""
        return await self._ask(m.Detail, m.GetRun, run)

    async def sets(
        self, run: int, *, first: int = 0, limit: int | None = None
    ) -> AsyncIterator[SetRecord]:
        """Yield a match's stored sets in order."""
        left = 2**53 if limit is None else limit
        while left and (page := (await self._ask(m.Sets, m.GetSets, run, first, left)).sets):
            for record in page:
                yield record
            first, left = page[-1].number + 1, left - len(page)

    async def steps(self, run: int, *, first: int = 0) -> list[Json]:
        """Return the history that a tuning run or tournament has saved."""
        steps: list[Json] = []
        while page := (await self._ask(m.Steps, m.GetSteps, run, first + len(steps))).steps:
            steps += page
        return steps

    async def submissions(self) -> list[Submission]:
        """Return what an entrant has submitted, with its errors and logs."""
        return (await self._ask(m.Submissions, m.GetSubmissions)).submissions

    async def upload(self, files: dict[str, bytes]) -> list[Submission]:
        """Submit an entrant's bot, and return the same."""
        return (await self._ask(m.Submissions, m.Upload, files)).submissions

    async def watch(self) -> AsyncIterator[m.Feed]:
        """Yield the arena's state now and as it changes, skipping what is already stale."""
        with self._inbox() as (ref, inbox):
            await self._send(m.Watch(ref))
            while True:
                yield self._expect(m.Feed, await inbox.get())

    async def play(
        self,
        match: MatchSpec,
        *,
        keep: bool = True,
        parent: int | None = None,
        recipe: Json | None = None,
        resume: int | None = None,
        progress: Progress | None = None,
        records: Callable[[list[SetRecord]], None] | None = None,
        delegate: Delegate | Awaitable[Delegate] | None = None,
    ) -> m.Detail:
        """Play a match to its end, or raise MatchFailed. Cancelling the task stops the match.

        ``progress`` gets the run as it starts, with each batch of scores, and as it ends.
        ``records`` gets the sets themselves. A ``delegate`` plays them in the arena's place, from
        the start or from when it is ready.
        """
        feeder, first_missing = None, 0
        report = progress or (lambda run, sets: None)
        request = m.Schedule(0, match, keep, parent, recipe or {}, resume)
        request.delegated, request.records = callable(delegate), bool(records)
        with self._inbox() as (ref, inbox):

            async def feed(spec: MatchSpec, chosen: Delegate | Awaitable[Delegate]) -> None:
                with suppress(Disconnected):
                    if not callable(chosen):
                        chosen = await chosen
                        await self._send(m.Submit(ref, [], take_over=True))
                    await self._submit(ref, chosen(spec, first_missing))

            async def follow() -> Run:
                nonlocal first_missing
                while not isinstance(reply := await inbox.get(), m.Ended):
                    if not isinstance(reply, m.Detail):
                        scores = self._expect(m.Scores, reply)
                        first_missing = scores.sets[-1].number + 1
                        report(scores.run, scores.sets)
                        if records:
                            records(scores.records)
                report(reply.run, ())
                return reply.run

            try:
                request.ref = ref
                await self._send(request)
                detail = self._expect(m.Detail, await inbox.get())  # The game may be compiling.
                assert detail.match is not None
                detail.match.trials = match.trials  # The arena does not send them back.
                report(detail.run, ())
                first_missing = detail.first_missing
                if delegate:
                    feeder = asyncio.create_task(feed(detail.match, delegate))
                detail.run = await follow()
            except asyncio.CancelledError:
                with suppress(ArenaError, TimeoutError):
                    await self._send(m.Cancel(ref))
                    await asyncio.wait_for(follow(), CANCEL_TIMEOUT)
                raise
            finally:
                if feeder:
                    feeder.cancel()
        if detail.run.status == "failed":
            raise MatchFailed(detail.run, match)
        if detail.run.status == "stopped":
            raise Disconnected(f"the arena at {self.url} shut down before the match ended.")
        return detail

    async def scores(self, match: MatchSpec, *, parent: int | None = None) -> list[SetScore]:
        """Play a match that is not kept, and return the score of every set."""
        scores: list[SetScore] = []
        await self.play(
            match, keep=False, parent=parent, progress=lambda _, sets: scores.extend(sets)
        )
        return scores

    async def invite(self, name: str, *, grace: float = 0.0, copy: bool = False) -> m.Invited:
        """Reserve a name, and get the token with which bots may take it."""
        return await self._ask(m.Invited, m.Invite, name, grace, copy)

    async def dismiss(self, invitation: m.Invited) -> None:
        """Give up an invitation, so that no match waits for its bot to return."""
        await self._send(m.Dismiss(next(self._refs), invitation.token))

    async def probe(self, bot: str, turns: list[Turn], *, timeout: float = 300.0) -> list[Answer]:
        """Return a bot's answers to turns outside any game, each under the given watchdog."""
        patience = REPLY_TIMEOUT + timeout * len(turns)
        return (await self._ask(m.Probed, m.Probe, bot, turns, timeout, patience=patience)).answers

    async def open_run(
        self,
        kind: str,
        *,
        title: str = "",
        game: GameSpec | None = None,
        recipe: Json | None = None,
        resume: int | None = None,
    ) -> m.Detail:
        """Begin or resume a run that this client drives. It stops if the client goes away."""
        return await self._ask(m.Detail, m.OpenRun, kind, title, game, recipe or {}, resume)

    async def save_run(
        self,
        run: int,
        summary: Json,
        *,
        step: Json | None = None,
        state: Json | None = None,
        status: Status = "running",
        error: str | None = None,
    ) -> Run:
        """Store and publish a run's progress. Any status but ``running`` closes the run."""
        return (await self._ask(m.Detail, m.SaveRun, run, summary, step, state, status, error)).run

    async def delete(self, runs: Sequence[int]) -> list[Run]:
        """Remove stored runs with their matches, all of them or none, and return them."""
        return (await self._ask(m.Runs, m.DeleteRuns, list(runs), patience=DELETE_TIMEOUT)).runs

    async def _submit(
        self, ref: int, chunks: AsyncGenerator[Sequence[SetRecord | CountedSets], None]
    ) -> None:
        try:
            async with aclosing(chunks):
                async for sets in chunks:
                    records = [each for each in sets if isinstance(each, SetRecord)]
                    counted = [each for each in sets if isinstance(each, CountedSets)]
                    await self._send(m.Submit(ref, records, counted=counted))
        except Exception as error:
            culprit = error.run.culprit if isinstance(error, MatchFailed) else None
            await self._send(m.Submit(ref, [], str(error) or repr(error), culprit))

    async def _ask(
        self,
        reply: type[R],
        request: Callable[..., m.Request],
        *fields: Any,
        patience: float = REPLY_TIMEOUT,
    ) -> R:
        with self._inbox() as (ref, inbox):
            await self._send(request(ref, *fields))
            try:
                async with asyncio.timeout(patience):
                    return self._expect(reply, await inbox.get())
            except TimeoutError:
                raise Disconnected(f"no reply from {self.url} in {patience:g} s.") from None

    @contextmanager
    def _inbox(self) -> Iterator[tuple[int, Inbox]]:
        ref = next(self._refs)
        self._inboxes[ref] = Inbox()
        try:
            yield ref, self._inboxes[ref]
        finally:
            del self._inboxes[ref]

    def _expect(self, kind: type[R], reply: m.Reply | None) -> R:
        if isinstance(reply, kind):
            return reply
        if isinstance(reply, m.Error):
            if reply.culprit is not None:
                raise EntrantRefused(reply.message, reply.culprit)
            raise ArenaError(reply.message)
        raise Disconnected(self._loss)

    async def _send(self, request: m.Request) -> None:
        try:
            frame = encode(request)
        except UnicodeEncodeError as error:
            raise ArenaError(f"{error.object!r} is not valid Unicode text.") from None
        if len(frame) > m.MAX_FRAME:
            raise ArenaError(
                f"a request of {len(frame):,} bytes is over the {m.MAX_FRAME:,} limit."
            )
        try:
            await self._socket.send(frame, text=True)
        except ConnectionClosed:
            raise Disconnected(self._loss) from None

    async def _read(self) -> None:
        decoder: msgspec.json.Decoder[m.Reply] = msgspec.json.Decoder(m.Reply)
        try:
            while True:
                if (reply := decode_known(decoder, await self._socket.recv(decode=False))) is None:
                    continue
                if reply.ref is None:
                    self._loss = f"the arena closed the connection: {reply.message}"
                elif (inbox := self._inboxes.get(reply.ref)) is not None:
                    if isinstance(reply, m.Feed) and not inbox.empty():
                        inbox.get_nowait()
                    inbox.put_nowait(reply)
        except ConnectionClosed:
            pass
        except msgspec.DecodeError as error:
            self._loss = f"cannot read the arena's reply: {error}"
            await self._socket.close()
        finally:
            for inbox in self._inboxes.values():
                inbox.put_nowait(None)
