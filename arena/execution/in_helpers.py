"""Having sets played by helpers: further processes on this machine, or a cluster's."""

import asyncio
import time
from collections.abc import Awaitable, Sequence
from typing import Any

import psutil

from arena.execution.base import Execution
from arena.execution.chunk_setup import SetupWriter
from arena.execution.chunks import ChunkResult, Helpers
from arena.execution.dispatch import Dispatcher
from arena.execution.local_helpers import LocalHelpers
from arena.processes.launcher import StartedBot
from arena.sources.version import SourceChanged
from arena.tasks import running
from protocol.client import Delegate
from protocol.errors import printable
from protocol.messages import Detail
from protocol.records import MatchSpec, Run, SetScore

LOOK_SECONDS = 2.0
"""Helpers take about this long to start, so a shorter match is left as it is."""
SPARE_CORES = 0.5
"""With less idle, helpers cost more work than they save."""


class InHelpers(Execution):
    """Plays every set in helpers. The bots here only declare their parameters."""

    def __init__(
        self, here: Execution, helpers: Helpers, setup: SetupWriter, *, served: bool = False
    ) -> None:
        super().__init__(here.client, here.launcher)
        self._helpers = helpers
        self._dispatcher = Dispatcher(helpers, setup.write, served=served, on_result=self._show)

    def delegate(self, match: MatchSpec) -> Delegate | Awaitable[Delegate] | None:
        return self._dispatcher.play

    async def cluster_cores(self) -> int:
        return await self._helpers.count() if self._helpers.is_cluster else 0

    async def aclose(self) -> None:
        await self._helpers.aclose()

    def _show(self, result: ChunkResult) -> None:
        context = self.launcher.context
        for key, text in result.faults.items():
            context.show_fault(key, "\n".join(printable(x, 10_000) for x in text.splitlines()))
        if context.transcript:
            context.transcript.write(result.transcript)


class InHelpersWhenIdle(InHelpers):
    """Begins here, and hands over to a helper for each core if the run lasts and leaves some idle.

    A bot with one game at a time waits at every turn, so it always gains from a helper of its own.
    """

    def __init__(self, here: Execution, cores: int) -> None:
        helpers = LocalHelpers(here.launcher.context, cores, cores)
        super().__init__(here, helpers, SetupWriter(here.launcher, local=True))
        self._cores, self._pays = cores, False
        self._looked: tuple[float, float] | None = None
        """When the cores were last looked at, and how long they had been idle by then."""

    async def play(self, match: MatchSpec, **how: Any) -> Detail:
        self.fit_rules(match)
        bots = list(map(self.launcher.bot_of, match.bots))
        if match.clocks() or self._cores < 2 or not all(map(self._may_be_copied, bots)):
            return await self.client.play(match, **how)
        self._looked = self._looked or (time.monotonic(), _idle_seconds())
        # A tournament starts most bots anew for each match, and many of its matches are short.
        newest = max((bot.started for bot in bots if not bot.is_shared), default=0)
        if self._is_worth_it(bots) and time.monotonic() - newest > LOOK_SECONDS:
            return await super().play(match, **how)
        done, progress = 0, how.get("progress")

        def count(run: Run, sets: Sequence[SetScore]) -> None:
            nonlocal done
            done += len(sets)
            if progress:
                progress(run, sets)

        async def later() -> Delegate:
            while True:
                before = done
                await asyncio.sleep(LOOK_SECONDS)
                ends_soon = not match.trials and match.sets - done < done - before
                if not ends_soon and self._is_worth_it(bots):
                    return self._dispatcher.play

        how["progress"] = count
        async with running(later()) as (handing_over,):
            return await self.client.play(match, delegate=handing_over, **how)

    def _is_worth_it(self, bots: list[StartedBot]) -> bool:
        assert self._looked is not None
        then, idle_then = self._looked
        if not self._pays and (seconds := time.monotonic() - then) >= LOOK_SECONDS:
            self._looked = then + seconds, (idle := _idle_seconds())
            one_table = any(bot.info.tables == 1 for bot in bots)
            self._pays = one_table or idle - idle_then >= SPARE_CORES * seconds
        try:  # A bot whose file was edited plays on in its processes, but can start no more.
            for bot in bots if self._pays else ():
                bot.spec.check_version()
        except SourceChanged:
            return False
        return self._pays

    def _may_be_copied(self, bot: StartedBot) -> bool:
        """Return whether more processes would change nothing but the bot's speed."""
        if bot.info.learns or not bot.launched:
            return False
        traits = bot.launched[0].traits
        # One that follows events may learn without saying so, and must then see every game.
        most = 1 if bot.info.events and not traits.stateless else traits.max_workers
        return traits.instant or most is None or not bot.info.workers <= most < self._cores


def _idle_seconds() -> float:
    """Return how long the cores that we may use have been idle, in all."""
    each = psutil.cpu_times(percpu=True)
    allowed = getattr(psutil.Process(), "cpu_affinity", lambda: range(len(each)))()
    return float(sum(each[core].idle for core in allowed if core < len(each)))
