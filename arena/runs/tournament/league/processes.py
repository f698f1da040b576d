"""Keeping bots running between a league's matches, which is safe since no deal comes twice."""

import asyncio

from arena.processes.launcher import Launcher, StartedBot
from arena.runs.tournament.entrants import EntrantProcesses
from arena.runs.tournament.plan import Entry
from arena.sources.version import SourceChanged
from protocol.errors import ArenaError

IDLE_PROCESSES = 48


class KeptProcesses(EntrantProcesses):
    """Those that have waited longest are ended first."""

    def __init__(self, launcher: Launcher, game: str) -> None:
        super().__init__(launcher, game)
        self._idle: list[tuple[int, StartedBot]] = []
        """Each with the legs that it was started for."""

    async def stop_idle(self, most: int = -1) -> None:
        leaving = []
        while self._idle and self._processes() > most:
            leaving.append(self._idle.pop(0)[1])
        await asyncio.gather(*map(self.launcher.stop, leaving))

    def _processes(self) -> int:
        groups = {group: bot.info.workers for _, bot in self._idle for group in bot.launched}
        return sum(groups.values())

    async def _start(self, entry: Entry, legs: int) -> StartedBot:
        for at, (started_for, bot) in enumerate(self._idle):
            if bot.spec is entry.bot and (started_for == legs or not bot.entrant.isolated):
                return self._idle.pop(at)[1]
        try:
            return await super()._start(entry, legs)
        except SourceChanged:  # Its author cannot have edited a frozen copy.
            raise ArenaError(f"{entry.name} has changed its own code or data.") from None

    async def _finish(self, entry: Entry, bot: StartedBot, legs: int, *, sound: bool) -> None:
        """A bot that may learn is started anew, so that it is the same bot in every match."""
        may_learn = bot.info.learns or (bot.info.events and not entry.stateless)
        if sound and not may_learn and not (bot.entrant.isolated and legs == 1):
            self._idle.append((legs, bot))
            await self.stop_idle(IDLE_PROCESSES)
        else:
            await self.launcher.stop(bot)
