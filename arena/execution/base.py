"""The one interface through which a run has its matches played."""

from collections.abc import Awaitable
from typing import Any

from msgspec.structs import replace

from arena import plugins
from arena.processes.launcher import Launcher
from arena.sources.spec import BridgedBot
from protocol.client import Client, Delegate
from protocol.messages import Detail
from protocol.records import MatchSpec


class Execution:
    """Has the arena referee the launcher's bots. Subclasses have the sets played elsewhere."""

    def __init__(self, client: Client, launcher: Launcher) -> None:
        self.client, self.launcher = client, launcher

    async def play(self, match: MatchSpec, **how: Any) -> Detail:
        """Play a match, with the keywords of ``Client.play``."""
        self.fit_rules(match)
        return await self.client.play(match, delegate=self.delegate(match), **how)

    def fit_rules(self, match: MatchSpec) -> None:
        """Add the options of the game without which a bridge's program cannot play."""
        names = {entrant.bot for entrant in match.bots}
        for bot in self.launcher.bots:
            if isinstance(bot.spec, BridgedBot) and bot.entrant.bot in names:
                needed = plugins.load("bridge", bot.spec.bridge).game_options
                options = {**needed.get(match.game.name, {}), **match.game.options}
                match.game = replace(match.game, options=options)

    def delegate(self, match: MatchSpec) -> Delegate | Awaitable[Delegate] | None:
        """Return what plays a match's sets in the arena's place, if anything does."""
        return None

    async def cluster_cores(self) -> int:
        """Return how many cores on other machines there are to keep busy."""
        return 0

    async def aclose(self) -> None:
        """End whatever it has started."""
