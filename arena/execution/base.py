"""The one interface through which a run has its matches played."""

from collections.abc import Awaitable
from typing import Any

from arena.processes.launcher import Launcher
from protocol.client import Client, Delegate
from protocol.messages import Detail
from protocol.records import MatchSpec


class Execution:
    """Has the arena referee the launcher's bots. Subclasses have the sets played elsewhere."""

    def __init__(self, client: Client, launcher: Launcher) -> None:
        self.client, self.launcher = client, launcher

    async def play(self, match: MatchSpec, **how: Any) -> Detail:
        """Play a match, with the keywords of ``Client.play``."""
        return await self.client.play(match, delegate=self.delegate(match), **how)

    def delegate(self, match: MatchSpec) -> Delegate | Awaitable[Delegate] | None:
        """Return what plays a match's sets in the arena's place, if anything does."""
        return None

    async def cluster_cores(self) -> int:
        """Return how many cores on other machines there are to keep busy."""
        return 0

    async def aclose(self) -> None:
        """End whatever it has started."""
