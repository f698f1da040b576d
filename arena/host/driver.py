"""Running the core on an event loop: giving it the time, and passing on what it has to send."""

import asyncio
import logging
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from arena.host.core.arena import ArenaCore
from arena.host.core.connection import BotConnection
from arena.host.core.ledger import MatchLedger
from arena.host.core.lineup import Lineup
from arena.host.core.probe import RunningProbe
from arena.host.core.runner import MatchRunner
from arena.host.limits import Limits
from arena.host.stopwatch import Stopwatch
from protocol import messages as m
from protocol.turns import Answer

log = logging.getLogger("arena.host")


class CoreDriver:
    """Each method does all that follows from it before it returns, with no trip round the loop."""

    def __init__(self, limits: Limits) -> None:
        self._core = ArenaCore(limits)
        self._stopwatch = Stopwatch(self._tick)
        self._on_ready: dict[BotConnection, Callable[[BotConnection], None]] = {}
        self._settling = False
        self.roster = self._core.roster
        self.now = self._stopwatch.now

    def connect(
        self, name: str, hello: m.Hello, on_ready: Callable[[BotConnection], None]
    ) -> BotConnection:
        """Add a bot's connection. ``on_ready`` is called later, for its messages or fault."""
        connection = self._core.connect(name, hello)
        connection.charge_lag(self._stopwatch.lag)
        self._on_ready[connection] = on_ready
        asyncio.get_running_loop().call_soon(self._settle)
        return connection

    def receive(self, connection: BotConnection, answers: list[Answer]) -> None:
        self._core.receive(connection, answers, self.now())
        self._settle()

    def disconnect(self, connection: BotConnection, why: str) -> None:
        del self._on_ready[connection]
        self._core.disconnect(connection, why, self.now())
        self._settle()

    @contextmanager
    def playing(self, ledger: MatchLedger, lineup: Lineup) -> Iterator[MatchRunner]:
        """Have a match's games played while this lasts."""
        runner = self._core.start_match(ledger, lineup)
        self._stopwatch.count_clocks(+bool(runner.clocks))
        try:
            self._settle()
            yield runner
        finally:
            ledger.stop()
            self._stopwatch.count_clocks(-bool(runner.clocks))
            self._core.remove_match(runner)
            self._settle()

    def sets_stored(self, runner: MatchRunner) -> None:
        self._core.sets_stored(runner)
        self._settle()

    async def probe(self, request: m.Probe) -> list[Answer]:
        """Return a bot's answers, in the order of the turns and with their ids."""
        done = asyncio.Event()
        with closing(RunningProbe(self.roster.pool(request.bot), request, done.set)) as probe:
            self._settle()
            await done.wait()
            return probe.answers()

    def close(self) -> None:
        self._stopwatch.close()
        for connection in self._on_ready:
            connection.drop("it has shut down.")
        self._settle()

    def _tick(self) -> None:
        for notice in self._core.tick(self.now()):
            log.warning("%s", notice)
        self._settle()

    def _settle(self) -> None:
        if self._settling:  # A bot has answered from within ``on_ready``. The loop below goes on.
            return
        self._settling = True
        try:
            while connection := self._core.next_ready():
                self._on_ready[connection](connection)
        finally:
            self._settling = False
