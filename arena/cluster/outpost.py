"""A Dask worker's side: its own embedded arena and warm bots, kept from one chunk to the next."""

import asyncio
import itertools
import tempfile
import threading
from collections import Counter
from contextlib import AsyncExitStack
from functools import cache
from pathlib import Path

import msgspec

from arena.cluster.chunks import Chunk, Outcome, Parcel
from arena.host.embedded import open_arena
from arena.launch.launcher import Launcher, Player
from protocol.client import Client, MatchFailed
from protocol.errors import ArenaError, EntrantRefused
from protocol.records import SetRecord

IDLE_SECONDS = 60.0
"""After this long without a chunk, a command is taken to have died, and its bots are ended."""
WARM_BOTS = 12
_outposts: dict[str, "Outpost"] = {}
_starting = threading.Lock()


def play_chunk(frame: bytes) -> bytes:
    """The Dask task: play a Chunk, and return its Outcome."""
    from distributed import get_worker

    chunk = msgspec.msgpack.decode(frame, type=Chunk)
    chunk.workers = chunk.workers or get_worker().state.nthreads
    outcome = asyncio.run_coroutine_threadsafe(_play(chunk), _loop()).result()
    return msgspec.msgpack.encode(outcome)


def release(session: str) -> None:
    """End a command's bots on this worker."""
    if session in _outposts:
        _loop().call_soon_threadsafe(_outposts[session].close)


def _loop() -> asyncio.AbstractEventLoop:
    with _starting:
        return _own_loop()


@cache
def _own_loop() -> asyncio.AbstractEventLoop:
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, name="arena", daemon=True).start()
    return loop


async def _play(chunk: Chunk) -> Outcome:
    if chunk.session not in _outposts:
        _outposts[chunk.session] = Outpost(chunk)
    return await _outposts[chunk.session].play(chunk)


class Outpost:
    """One command's arena and bots on this worker."""

    def __init__(self, first: Chunk) -> None:
        self._session = first.session
        self._closing = asyncio.Event()
        self._ready: asyncio.Future[tuple[Client, Launcher, Path]] = asyncio.Future()
        self._life = asyncio.create_task(self._live(first))
        self._players: dict[bytes, Player] = {}
        """Least recently used first."""
        self._in_use: Counter[bytes] = Counter()
        self._folders = itertools.count()
        self._hiring = asyncio.Lock()
        self._idle: asyncio.TimerHandle | None = None

    def close(self) -> None:
        _outposts.pop(self._session, None)
        self._closing.set()

    async def play(self, chunk: Chunk) -> Outcome:
        match = chunk.match
        keys = [
            msgspec.msgpack.encode((parcel, entrant.label, len(entrant.isolated)))
            for parcel, entrant in zip(chunk.bots, match.bots)
        ]
        self._in_use.update(keys)
        if self._idle:
            self._idle.cancel()
        sets: list[SetRecord] = []
        culprit = None
        try:
            client, launcher, _ = await self._ready
            for culprit, entrant in enumerate(match.bots):
                player = await self._hire(
                    keys[culprit], chunk.bots[culprit], entrant.label, len(entrant.isolated)
                )
                entrant.bot, entrant.isolated = player.entrant.bot, player.entrant.isolated
            culprit = None
            played = await client.play(match, keep=False, records=sets.extend)
            return Outcome(sets, played.run.summary["seconds"])
        except MatchFailed as error:
            return Outcome([], error=launcher.explain(error), culprit=error.run.culprit)
        except EntrantRefused as error:
            return Outcome([], error=str(error), culprit=error.culprit)
        except ArenaError as error:
            return Outcome([], error=str(error), culprit=culprit)
        finally:
            self._in_use.subtract(keys)
            if not self._in_use.total():
                self._idle = asyncio.get_running_loop().call_later(IDLE_SECONDS, self.close)

    async def _hire(self, key: bytes, parcel: Parcel, label: str, legs: int) -> Player:
        _, launcher, folder = await self._ready
        async with self._hiring:
            player = self._players.pop(key, None)
            if player is None:
                for idle in [k for k in list(self._players)[:-WARM_BOTS] if not self._in_use[k]]:
                    await launcher.stop(self._players.pop(idle))
                spec = parcel.unpack(folder / str(next(self._folders)))
                player = await launcher.start_spec(spec, label, legs)
            self._players[key] = player
            return player

    async def _live(self, first: Chunk) -> None:
        try:
            async with AsyncExitStack() as stack:
                folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="arena-")))
                client = await stack.enter_async_context(open_arena())
                launcher = Launcher(
                    client, first.match.game, workers=first.workers, patience=first.patience
                )
                await stack.enter_async_context(launcher)
                self._ready.set_result((client, launcher, folder))
                await self._closing.wait()
        except Exception as error:
            if self._ready.done():
                raise
            self._ready.set_exception(error)
