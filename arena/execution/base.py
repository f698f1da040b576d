"""The one interface through which a run has its matches played."""

from collections.abc import Awaitable
from typing import Any

from msgspec.structs import replace

from arena import plugins
from arena.processes.launcher import Launcher
from arena.sources.spec import BotSpec, BridgedBot
from protocol.client import Client, Delegate
from protocol.messages import Detail
from protocol.records import GameSpec, MatchSpec


def rules_for(bot: BotSpec | None, game: GameSpec) -> GameSpec:
    """Add the options of the game without which a bridge's program cannot play."""
    needed = plugins.load("bridge", bot.bridge).game_options if isinstance(bot, BridgedBot) else {}
    return replace(game, options={**needed.get(game.name, {}), **game.options})


class Execution:
    """Has the arena referee the launcher's bots. Subclasses have the sets played elsewhere."""

    def __init__(self, client: Client, launcher: Launcher) -> None:
        self.client, self.launcher = client, launcher

    async def play(self, match: MatchSpec, **how: Any) -> Detail:
        """Play a match, with the keywords of ``Client.play``."""
        self.fit_rules(match)
        return await self.client.play(match, delegate=self.delegate(match), **how)

    def fit_rules(self, match: MatchSpec) -> None:
        names = {entrant.bot for entrant in match.bots}
        for bot in self.launcher.bots:
            if bot.entrant.bot in names:
                match.game = rules_for(bot.spec, match.game)

    def delegate(self, match: MatchSpec) -> Delegate | Awaitable[Delegate] | None:
        """Return what plays a match's sets in the arena's place, if anything does."""
        return None

    async def cluster_cores(self) -> int:
        """Return how many cores on other machines there are to keep busy."""
        return 0

    async def aclose(self) -> None:
        """End whatever it has started."""
