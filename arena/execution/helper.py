"""A helper's side: its own embedded arena and warm bots, kept from one chunk to the next."""

import asyncio
import io
import itertools
import tempfile
from collections import Counter
from contextlib import AsyncExitStack
from pathlib import Path
from typing import BinaryIO

import msgspec

from arena.execution.base import Execution
from arena.execution.chunk_setup import ChunkSetup
from arena.execution.chunks import Chunk, ChunkResult
from arena.execution.here import executing_here
from arena.host.core.forfeits import on_trial
from arena.host.embedded import open_arena
from arena.processes.launcher import StartedBot
from arena.sources.games import unpack_game
from arena.sources.packing import PackedBot
from arena.sources.spec import RefereeProgramSpec
from arena.sources.version import SourceChanged
from arena.stats.scoring import count_sets
from protocol.client import MatchFailed
from protocol.errors import ArenaError, EntrantRefused
from protocol.records import MatchSummary, SetRecord
from protocol.summaries import summary_of

WARM_BOTS = 12


class Helper:
    """Plays the chunks of any command. A bot gets so many workers, unless its chunk says."""

    def __init__(
        self, workers: int, *, idle_seconds: float | None = None, logs: Path | None = None
    ) -> None:
        self._workers, self._idle_seconds, self._logs = workers, idle_seconds, logs
        self._arenas: dict[str, HelperArena] = {}
        self._timers: dict[str, asyncio.TimerHandle] = {}

    async def play(self, frame: bytes) -> bytes:
        """Play a Chunk, and return its ChunkResult."""
        chunk = msgspec.msgpack.decode(frame, type=Chunk)
        session, setup = chunk.session, msgspec.msgpack.decode(chunk.setup, type=ChunkSetup)
        setup.workers = setup.workers or self._workers
        if timer := self._timers.pop(session, None):
            timer.cancel()
        if (arena := self._arenas.get(session)) is None:
            arena = self._arenas[session] = HelperArena(chunk, setup, self._logs)
        outcome = await arena.play(chunk, setup)
        outcome.faults, outcome.transcript = arena.faults, arena.unsent.getvalue()
        arena.unsent.truncate(arena.unsent.seek(0))
        if self._idle_seconds and arena.idle:
            loop = asyncio.get_running_loop()
            self._timers[session] = loop.call_later(self._idle_seconds, self.release, session)
        return msgspec.msgpack.encode(outcome)

    def release(self, session: str) -> None:
        """Begin to end a command's bots."""
        self._timers.pop(session, None)
        if arena := self._arenas.pop(session, None):
            arena.closing.set()

    async def close(self) -> None:
        """End all bots, and wait until they have gone."""
        lives = [arena.life for arena in self._arenas.values()]
        for session in list(self._arenas):
            self.release(session)
        await asyncio.gather(*lives)


class HelperArena:
    """One command's arena and bots in this helper."""

    def __init__(self, first: Chunk, setup: ChunkSetup, logs: Path | None) -> None:
        self.closing = asyncio.Event()
        self.faults: dict[str, str] = {}
        self.unsent = io.BytesIO()
        """The transcript's lines that are to go back with a chunk."""
        self._ready: asyncio.Future[tuple[Execution, Path]] = asyncio.Future()
        self.life = asyncio.create_task(self._serve(first, setup, logs))
        self._bots: dict[bytes, StartedBot] = {}
        """Least recently used first."""
        self._in_use: Counter[bytes] = Counter()
        self._folders = itertools.count()
        self._launching = asyncio.Lock()

    @property
    def idle(self) -> bool:
        return not self._in_use.total()

    async def play(self, chunk: Chunk, setup: ChunkSetup) -> ChunkResult:
        match, bots = chunk.match, setup.bots
        keys = [
            msgspec.msgpack.encode((packed, start, entrant.label))
            for packed, start, entrant in zip(bots, setup.starts, match.bots)
        ]
        self._in_use.update(keys)
        sets: list[SetRecord] = []
        culprit = None
        try:
            launcher = (execution := (await self._ready)[0]).launcher
            for culprit, entrant in enumerate(match.bots):
                bot = await self._start(
                    keys[culprit], bots[culprit], entrant.label, len(entrant.isolated)
                )
                await launcher.seat(bot, keys.count(keys[culprit]))
                for group in bot.launched:
                    group.may_crash |= culprit in on_trial(match)
                entrant.bot, entrant.isolated = bot.entrant.bot, bot.entrant.isolated
            culprit = None
            try:
                played = await execution.play(match, keep=False, records=sets.extend)
            except MatchFailed:
                launcher.raise_source_change()
                raise
            summary = summary_of(played.run, MatchSummary)
            for record in sets:
                record.number += chunk.first
            return ChunkResult(count_sets(sets), summary.seconds if summary else 0.0)
        except MatchFailed as error:
            return ChunkResult([], error=launcher.explain(error), culprit=error.run.culprit)
        except EntrantRefused as error:
            return ChunkResult([], error=str(error), culprit=error.culprit)
        except SourceChanged as error:  # It is nobody's fault, so a tournament withdraws nobody.
            return ChunkResult([], error=str(error))
        except ArenaError as error:
            return ChunkResult([], error=str(error), culprit=culprit)
        finally:
            self._in_use.subtract(keys)

    async def _start(self, key: bytes, packed: PackedBot, label: str, legs: int) -> StartedBot:
        execution, folder = await self._ready
        launcher = execution.launcher
        async with self._launching:
            bot = self._bots.pop(key, None)
            if bot is None:
                for idle in [k for k in list(self._bots)[:-WARM_BOTS] if not self._in_use[k]]:
                    await launcher.stop(self._bots.pop(idle))
                spec = packed.unpack(folder / str(next(self._folders)))
                launcher.context.fingerprinting = differs = packed.differs_from(spec)
                bot = await launcher.start(spec, label=label, legs=legs or 1, isolate=legs > 0)
                if differs and not packed.plays_like(bot.launched[0].traits.fingerprint):
                    await launcher.stop(bot)
                    raise packed.refusal(spec)
            self._bots[key] = bot
            return bot

    async def _serve(self, first: Chunk, setup: ChunkSetup, logs: Path | None) -> None:
        try:
            async with AsyncExitStack() as stack:
                folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="arena-")))
                if setup.game:
                    unpack_game(setup.game, first.match.game, folder / "game")
                client = await stack.enter_async_context(open_arena())
                referee = setup.referee.unpack(folder / "referee") if setup.referee else None
                assert referee is None or isinstance(referee, RefereeProgramSpec)
                transcript: BinaryIO | None = self.unsent if setup.transcript else None
                if isinstance(setup.transcript, str):
                    transcript = stack.enter_context(Path(setup.transcript).open("ab", 0))  # noqa: SIM115
                execution = await stack.enter_async_context(
                    executing_here(
                        client,
                        first.match.game,
                        referee,
                        workers=setup.workers,
                        patience=setup.patience,
                    )
                )
                context = execution.launcher.context
                context.logs = logs or context.logs
                context.faults, context.transcript = self.faults, transcript
                self._ready.set_result((execution, folder))
                await self.closing.wait()
        except Exception as error:
            if self._ready.done():
                raise
            self._ready.set_exception(error)
