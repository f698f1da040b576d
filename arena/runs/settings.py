"""Where a run is played: its arena or store, its bots' processes, and who looks on."""

import os
import threading
from collections.abc import AsyncIterator, Callable
from contextlib import AbstractAsyncContextManager, AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from arena.conditions.sandbox_limits import SandboxLimits
from arena.files.reading import user_path
from arena.games.base import Game
from arena.plugins import make_game
from arena.runs import recipes
from arena.runs.arguments import PathLike
from protocol.errors import ArenaError
from protocol.records import GameSpec, MatchSpec

if TYPE_CHECKING:
    from arena.processes.launcher import Launcher
    from arena.sources.spec import BotSpec
    from protocol.client import Client

MIN_START_SECONDS = 10.0

Viewer = Callable[[str], AbstractAsyncContextManager[None]]
"""Given an arena's address, it shows the run that is played there while its block lasts."""


@dataclass(frozen=True, kw_only=True)
class RunSettings:
    """The shared flags of the same names."""

    arena: str | None = None
    db: PathLike | None = None
    workers: int | None = None
    timeout: float | None = None
    cluster: str | None = None
    referees: int | None = None
    mqtt: str | None = None
    watch: Viewer | None = None
    sandbox: SandboxLimits | None = None

    def __post_init__(self) -> None:
        if self.arena and self.db:
            raise ArenaError("--db and --arena do not go together: that arena has its own store.")
        if self.sandbox and self.cluster:
            raise ArenaError(
                "a cluster's workers have no sandbox, so a sandboxed run cannot use one."
            )
        if (self.referees or 1) > 1 and (self.cluster or self.sandbox):
            other = "--cluster" if self.cluster else "--sandbox"
            raise ArenaError(f"{other} cannot be used with more than one of --referees.")

    @property
    def watchdog(self) -> float:
        """What to give as a match's ``timeout``."""
        return self.timeout or MatchSpec(GameSpec(""), []).timeout

    @property
    def store_path(self) -> Path:
        from arena.store.database import default_path

        named = self._named_store
        return user_path(os.fspath(named)) if named else default_path()

    @asynccontextmanager
    async def open(self, *, store: bool = True, existing: bool = False) -> AsyncIterator["Client"]:
        """Yield a scheduler of the arena named, or of an embedded one.

        Without ``store`` an embedded arena keeps nothing. With ``existing`` it makes no new store.
        """
        from arena.host.embedded import open_arena

        if existing and not self.arena and self._named_store and not self.store_path.exists():
            raise ArenaError(f"there is no store at {self._named_store}.")
        async with AsyncExitStack() as stack:
            path = self.store_path if store else None
            client = await stack.enter_async_context(open_arena(self.arena, path))
            if self.arena:
                client.on_recipe = recipes.remember
            if self.mqtt:
                from arena.spectate.mqtt.publisher import publishing

                await stack.enter_async_context(publishing(client.url, self.mqtt))
            if self.watch:
                await stack.enter_async_context(self.watch(client.url))
            yield client

    @asynccontextmanager
    async def launcher(
        self,
        client: "Client",
        game: GameSpec,
        folder: Path | None = None,
        referee: "BotSpec | None" = None,
    ) -> AsyncIterator["Launcher"]:
        """Yield a launcher of bots that work in a folder. Their games may be played elsewhere."""
        from arena.execution.referee_program.launcher import make_launcher
        from arena.execution.spreading import Spreading
        from arena.processes.launcher import START_SECONDS
        from arena.processes.sandbox.box import Sandbox

        if not self.arena:  # The embedded arena's rules get ready while the bots start.
            threading.Timer(0.05, _prepare, [make_game(game)]).start()
        patience = max(self.timeout or START_SECONDS, MIN_START_SECONDS)
        referees = 1 if referee else self.referees  # A referee program runs on every core anyway.
        # If all games are played elsewhere, the bots here only declare their parameters.
        workers = 1 if self.cluster or (referees or 1) > 1 else self.workers
        sandbox = Sandbox(self.sandbox, self.store_path) if self.sandbox else None
        launcher = make_launcher(
            client,
            game,
            referee,
            workers=workers,
            patience=patience,
            folder=folder,
            sandbox=sandbox,
        )
        async with launcher, AsyncExitStack() as stack:
            spread = Spreading(client, launcher, self.workers, served=bool(self.arena))
            if self.cluster:
                await stack.enter_async_context(spread.on_cluster(self.cluster, referee))
            elif referees is None and not (self.arena or self.sandbox):
                await stack.enter_async_context(spread.when_it_pays())
            elif referees and referees > 1:
                await stack.enter_async_context(spread.over_referees(referees))
            yield launcher

    @property
    def _named_store(self) -> PathLike | None:
        return self.db or os.environ.get("ARENA_DB")


def _prepare(game: Game) -> None:
    with suppress(Exception):  # The arena prepares the game again, and reports any fault then.
        game.prepare()
