"""The bots' processes: started for one match and then ended, so that few are alive at once."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Sequence
from contextlib import asynccontextmanager
from typing import Any, TypeVar

from arena.execution.base import Execution
from arena.processes.launcher import Launcher, StartedBot
from arena.runs.tournament.plan import Entry
from arena.sources.version import SourceChanged
from arena.tasks import together
from protocol.client import MatchFailed
from protocol.errors import ArenaError, EntrantRefused
from protocol.records import MatchSpec, Run
from protocol.transport import Disconnected

T = TypeVar("T")
KEPT = 8
"""So many built-in bots stay running between matches. No other bot does: every match has the
same deals, so a process that played two could have seen both hands."""


class CannotPlay(Exception):
    """Bots that cannot play, each with what went wrong."""

    def __init__(self, reasons: dict[str, str], run: Run | None = None) -> None:
        self.reasons, self.run = reasons, run


class EntrantProcesses:
    def __init__(self, launcher: Launcher, game: str) -> None:
        self.launcher = launcher
        self._game = game
        self._kept: set[str] = set()

    @asynccontextmanager
    async def seated(
        self, entries: Sequence[Entry], legs: int = 1
    ) -> AsyncIterator[list[StartedBot]]:
        """Yield the bots, connected, or raise CannotPlay. One leg will do to try a bot."""
        bots: dict[str, StartedBot] = {}
        reasons: dict[str, str] = {}

        async def start(entry: Entry) -> None:
            if entry.fault:
                reasons[entry.name] = entry.fault
                return
            try:
                bot = await self._start(entry, legs)
            except (Disconnected, SourceChanged):
                raise
            except ArenaError as error:
                named = str(error).startswith(f"{entry.name} ")
                reasons[entry.name] = (
                    str(error) if named else f"{entry.name} did not start: {error}"
                )
                return
            bots[entry.name] = bot
            if (games := bot.info.games) and self._game not in games:
                reasons[entry.name] = f"{entry.name} plays {', '.join(games)}, not {self._game}."

        sound = False
        try:
            await together(*map(start, entries))
            if reasons:
                raise CannotPlay(reasons)
            yield [bots[entry.name] for entry in entries]
            sound = True
        finally:
            started = [(entry, bots[entry.name]) for entry in entries if entry.name in bots]
            await asyncio.gather(*(self._finish(*each, legs, sound=sound) for each in started))

    async def _start(self, entry: Entry, legs: int) -> StartedBot:
        return await self.launcher.start(
            entry.bot,
            label=entry.name,
            legs=legs,
            isolate=entry.isolate or (None if entry.by_default else False),
        )

    async def _finish(self, entry: Entry, bot: StartedBot, legs: int, *, sound: bool) -> None:
        """Hold on to one bot of a built-in bot, which keeps the processes that others share."""
        is_wanted = entry.stateless and not entry.isolate and bot.info.name not in self._kept
        if is_wanted and len(self._kept) < KEPT:
            self._kept.add(bot.info.name)
        else:
            await self.launcher.stop(bot)


async def play_seated(execution: Execution, match: MatchSpec, **how: Any) -> Run:
    """Play a match, or raise CannotPlay for the bot that is at fault."""
    try:
        return (await execution.play(match, **how)).run
    except EntrantRefused as error:
        name = match.bots[error.culprit].label
        raise CannotPlay({name: f"{name} could not begin its match: {error}"}) from None
    except MatchFailed as error:
        execution.launcher.raise_source_change()
        if (culprit := error.run.culprit) is None:  # The fault is the arena's own.
            raise
        reason = execution.launcher.explain(error)
        raise CannotPlay({match.bots[culprit].label: reason}, error.run) from None


async def for_each(items: Iterable[T], work: Callable[[T], Awaitable[None]], at_once: int) -> None:
    """Work through the items in order, a few at a time. One failure stops all."""
    queue = iter(items)

    async def drain() -> None:
        for item in queue:
            await work(item)

    await together(*(drain() for _ in range(at_once)))
