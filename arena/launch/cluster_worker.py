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

from arena.cluster.chunks import Chunk, ChunkPlayer, ChunkResult
from arena.host.embedded import open_arena
from arena.launch.games import PackedGame, packed_game, unpack_game
from arena.launch.launcher import Launcher, Player
from arena.launch.packing import PackedBot
from arena.launch.referee_launcher import make_launcher
from arena.launch.spec import BotSpec
from protocol.client import Client, MatchFailed
from protocol.errors import ArenaError, EntrantRefused
from protocol.records import MatchSpec, MatchSummary, SetRecord
from protocol.summaries import summary_of

IDLE_SECONDS = 60.0
"""After this long without a chunk, a command is taken to have died, and its bots are ended."""
WARM_BOTS = 12
_arenas: dict[str, "WorkerArena"] = {}
_starting = threading.Lock()


class ChunkSetup(msgspec.Struct):
    """The bots of a chunk's match, and how to launch them."""

    bots: list[PackedBot]
    game: PackedGame | None
    workers: int | None
    patience: float
    referee: PackedBot | None = None


def chunk_player(
    launcher: Launcher, workers: int | None, patience: float, referee: BotSpec | None = None
) -> ChunkPlayer:
    """Return what has the bots that a launcher started play on a cluster instead."""
    packed: dict[str, PackedBot] = {}
    program = PackedBot.of(referee) if referee else None

    def pack(name: str) -> PackedBot:
        for player in launcher.players:
            if player.entrant.bot == name:
                # Read once, so that editing the file does not change a match under way.
                if (key := repr(player.spec)) not in packed:
                    packed[key] = PackedBot.of(player.spec)
                return packed[key]
        raise ArenaError(f"{name} was not started by this command.")

    def setup(match: MatchSpec) -> bytes:
        bots = [pack(entrant.bot) for entrant in match.bots]
        return msgspec.msgpack.encode(
            ChunkSetup(bots, packed_game(match.game), workers, patience, program)
        )

    return ChunkPlayer(setup, play_chunk, release)


def play_chunk(frame: bytes) -> bytes:
    """The Dask task: play a Chunk, and return its ChunkResult."""
    from distributed import get_worker

    chunk = msgspec.msgpack.decode(frame, type=Chunk)
    setup = msgspec.msgpack.decode(chunk.setup, type=ChunkSetup)
    setup.workers = setup.workers or get_worker().state.nthreads
    outcome = asyncio.run_coroutine_threadsafe(_play(chunk, setup), _loop()).result()
    return msgspec.msgpack.encode(outcome)


def release(session: str) -> None:
    """End a command's bots on this worker."""
    if session in _arenas:
        _loop().call_soon_threadsafe(_arenas[session].close)


def _loop() -> asyncio.AbstractEventLoop:
    with _starting:
        return _own_loop()


@cache
def _own_loop() -> asyncio.AbstractEventLoop:
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, name="arena", daemon=True).start()
    return loop


async def _play(chunk: Chunk, setup: ChunkSetup) -> ChunkResult:
    if chunk.session not in _arenas:
        _arenas[chunk.session] = WorkerArena(chunk, setup)
    return await _arenas[chunk.session].play(chunk, setup.bots)


class WorkerArena:
    """One command's arena and bots on this worker."""

    def __init__(self, first: Chunk, setup: ChunkSetup) -> None:
        self._session = first.session
        self._closing = asyncio.Event()
        self._ready: asyncio.Future[tuple[Client, Launcher, Path]] = asyncio.Future()
        self._task = asyncio.create_task(self._serve(first, setup))
        self._players: dict[bytes, Player] = {}
        """Least recently used first."""
        self._in_use: Counter[bytes] = Counter()
        self._folders = itertools.count()
        self._launching = asyncio.Lock()
        self._idle: asyncio.TimerHandle | None = None

    def close(self) -> None:
        _arenas.pop(self._session, None)
        self._closing.set()

    async def play(self, chunk: Chunk, bots: list[PackedBot]) -> ChunkResult:
        match = chunk.match
        keys = [
            msgspec.msgpack.encode((packed, entrant.label, len(entrant.isolated)))
            for packed, entrant in zip(bots, match.bots)
        ]
        self._in_use.update(keys)
        if self._idle:
            self._idle.cancel()
        sets: list[SetRecord] = []
        culprit = None
        try:
            client, launcher, _ = await self._ready
            for culprit, entrant in enumerate(match.bots):
                player = await self._start(
                    keys[culprit], bots[culprit], entrant.label, len(entrant.isolated)
                )
                await launcher.seat(player, keys.count(keys[culprit]))
                entrant.bot, entrant.isolated = player.entrant.bot, player.entrant.isolated
            culprit = None
            played = await client.play(match, keep=False, records=sets.extend)
            summary = summary_of(played.run, MatchSummary)
            return ChunkResult(sets, summary.seconds if summary else 0.0)
        except MatchFailed as error:
            return ChunkResult([], error=launcher.explain(error), culprit=error.run.culprit)
        except EntrantRefused as error:
            return ChunkResult([], error=str(error), culprit=error.culprit)
        except ArenaError as error:
            return ChunkResult([], error=str(error), culprit=culprit)
        finally:
            self._in_use.subtract(keys)
            if not self._in_use.total():
                self._idle = asyncio.get_running_loop().call_later(IDLE_SECONDS, self.close)

    async def _start(self, key: bytes, packed: PackedBot, label: str, legs: int) -> Player:
        _, launcher, folder = await self._ready
        async with self._launching:
            player = self._players.pop(key, None)
            if player is None:
                for idle in [k for k in list(self._players)[:-WARM_BOTS] if not self._in_use[k]]:
                    await launcher.stop(self._players.pop(idle))
                spec = packed.unpack(folder / str(next(self._folders)))
                player = await launcher.start_spec(spec, label, legs or 1, isolate=legs > 0)
            self._players[key] = player
            return player

    async def _serve(self, first: Chunk, setup: ChunkSetup) -> None:
        try:
            async with AsyncExitStack() as stack:
                folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="arena-")))
                if setup.game:
                    unpack_game(setup.game, first.match.game, folder / "game")
                client = await stack.enter_async_context(open_arena())
                referee = setup.referee.unpack(folder / "referee") if setup.referee else None
                launcher = make_launcher(
                    client,
                    first.match.game,
                    referee,
                    workers=setup.workers,
                    patience=setup.patience,
                )
                await stack.enter_async_context(launcher)
                self._ready.set_result((client, launcher, folder))
                await self._closing.wait()
        except Exception as error:
            if self._ready.done():
                raise
            self._ready.set_exception(error)
