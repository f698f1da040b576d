"""The bots' processes: started for one match and then ended, so that few are alive at once."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Sequence
from contextlib import asynccontextmanager
from typing import TypeVar

from arena.processes.launcher import Launcher, StartedBot
from arena.runs.tournament.plan import Entry
from arena.sources.version import SourceChanged
from protocol.errors import ArenaError
from protocol.transport import Disconnected

T = TypeVar("T")
KEPT = 8
"""So many built-in bots stay running between matches. No other bot does: every match has the
same deals, so a process that played two could have seen both hands."""


class CannotPlay(Exception):
    """Bots that cannot play, each with what went wrong."""

    def __init__(self, reasons: dict[str, str]) -> None:
        self.reasons = reasons


class EntrantProcesses:
    def __init__(self, launcher: Launcher, game: str, legs: int) -> None:
        self.launcher = launcher
        self._game, self._legs = game, legs
        self._kept: set[str] = set()

    @asynccontextmanager
    async def seated(
        self, entries: Sequence[Entry], *, trial: bool = False
    ) -> AsyncIterator[list[StartedBot]]:
        """Yield the bots, connected, or raise CannotPlay. A trial needs no process for each leg."""
        bots: dict[str, StartedBot] = {}
        reasons: dict[str, str] = {}

        async def start(entry: Entry) -> None:
            if entry.fault:
                reasons[entry.name] = entry.fault
                return
            legs = 1 if trial else self._legs
            try:
                bot = await self.launcher.start(
                    entry.bot, label=entry.name, legs=legs, isolate=entry.isolate
                )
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

        try:
            await for_each(entries, start, len(entries))
            if reasons:
                raise CannotPlay(reasons)
            yield [bots[entry.name] for entry in entries]
        finally:
            leaving = [
                bot
                for entry in entries
                if (bot := bots.get(entry.name)) and not self._keep(entry, bot)
            ]
            await asyncio.gather(*map(self.launcher.stop, leaving))

    def _keep(self, entry: Entry, bot: StartedBot) -> bool:
        """Hold on to one bot of a built-in bot, which keeps the processes that others share."""
        if (
            not entry.stateless
            or entry.isolate
            or bot.info.name in self._kept
            or len(self._kept) >= KEPT
        ):
            return False
        self._kept.add(bot.info.name)
        return True


async def for_each(items: Iterable[T], work: Callable[[T], Awaitable[None]], at_once: int) -> None:
    """Work through the items in order, a few at a time. One failure stops all."""
    queue = iter(items)

    async def drain() -> None:
        for item in queue:
            await work(item)

    try:
        async with asyncio.TaskGroup() as group:
            for _ in range(at_once):
                group.create_task(drain())
    except ExceptionGroup as errors:
        raise errors.exceptions[0] from None
