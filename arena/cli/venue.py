"""Where a command's games are played: the arena, the bots' processes, and who looks on."""

import threading
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from arena import recipes
from arena.files.reading import user_path
from arena.plugins import make_game
from protocol.errors import ArenaError
from protocol.records import GameSpec, MatchSpec

if TYPE_CHECKING:
    from arena.launch.launcher import Launcher
    from protocol.client import Client

MIN_START_SECONDS = 10.0


@dataclass(frozen=True)
class Venue:
    """The options of the same names."""

    arena: str | None = None
    db: Path | None = None
    workers: int | None = None
    timeout: float | None = None
    cluster: str | None = None
    watch: bool = False
    mqtt: str | None = None
    _launchers: list["Launcher"] = field(default_factory=list, init=False)

    @property
    def watchdog(self) -> float:
        """What to give as a match's ``timeout``."""
        return self.timeout or MatchSpec(GameSpec(""), []).timeout

    @property
    def store_path(self) -> Path:
        from arena.store import default_path

        return user_path(self.db) if self.db else default_path()

    @asynccontextmanager
    async def open(self, *, store: bool = True, existing: bool = False) -> AsyncIterator["Client"]:
        """Yield a scheduler of the arena named, or of an embedded one.

        Without ``store`` an embedded arena keeps nothing. With ``existing`` it makes no new store.
        """
        from arena.host.embedded import open_arena

        if existing and not self.arena and self.db and not self.store_path.exists():
            raise ArenaError(f"there is no store at {self.db}.")
        async with AsyncExitStack() as stack:
            path = self.store_path if store else None
            client = await stack.enter_async_context(open_arena(self.arena, path))
            if self.arena:
                client.on_recipe = recipes.remember
            if self.cluster:
                from arena.cluster.dispatch import dispatching

                cluster = dispatching(self.cluster, self._launchers, self.workers, self._patience)
                client.delegate = await stack.enter_async_context(cluster)
            if self.mqtt:
                from arena.mqtt.publisher import publishing

                await stack.enter_async_context(publishing(client.url, self.mqtt))
            if self.watch:
                from arena.cli.viewer import watching

                await stack.enter_async_context(watching(client.url))
            yield client

    @asynccontextmanager
    async def launcher(self, client: "Client", game: GameSpec) -> AsyncIterator["Launcher"]:
        """Yield a launcher of bots for a game."""
        from arena.launch.launcher import Launcher

        if not self.arena:  # The embedded arena's rules get ready while the bots start.
            threading.Timer(0.05, make_game(game).prepare).start()
        # With a cluster, the bots here only declare their parameters.
        workers = 1 if self.cluster else self.workers
        async with Launcher(client, game, workers=workers, patience=self._patience) as launcher:
            self._launchers.append(launcher)
            yield launcher

    @property
    def _patience(self) -> float:
        from arena.launch.launcher import START_SECONDS

        return max(self.timeout or START_SECONDS, MIN_START_SECONDS)
