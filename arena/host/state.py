"""What the connections of one arena share."""

from collections.abc import Callable

from arena.host.access import Access
from arena.host.core.connection import BotConnection
from arena.host.driver import CoreDriver
from arena.host.feed import SpectatorFeed
from arena.host.limits import Limits
from arena.host.live import LiveMatch
from arena.host.registry import RunRegistry
from arena.store.database import Store
from arena.store.submissions import SubmissionFolder
from protocol.messages import Hello

WENT_AWAY = "it went away"


class ArenaState:
    def __init__(self, store: Store, access: Access, limits: Limits, *, served: bool) -> None:
        self.access = access
        self.limits = limits
        self.served = served
        """Whether its clients may be strangers. If not, it is part of its scheduler's process."""
        self.registry = RunRegistry(store, served=served)
        self.driver = CoreDriver(limits)
        self.roster = self.driver.roster
        self.matches: list[LiveMatch] = []
        self.feed = SpectatorFeed(self.registry, self.roster, self.matches)
        self.connections = 0
        self.submissions: SubmissionFolder | None = None

    def connect_bot(self, hello: Hello, on_ready: Callable[[BotConnection], None]) -> BotConnection:
        """Add a bot's connection under the name that its token gives it, or refuse it."""
        name = self.roster.invited(hello.token) or self.access.admit(hello).name
        return self.driver.connect(name, hello, on_ready)

    async def close(self) -> None:
        self.driver.close()
        await self.registry.close()
