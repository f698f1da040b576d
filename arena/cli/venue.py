"""Where a command's games are played: the arena, the bots' processes, and who looks on."""

from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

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

    @property
    def watchdog(self) -> float:
        """What to give as a match's ``timeout``."""
        return self.timeout or MatchSpec(GameSpec(""), []).timeout

    @property
    def store_path(self) -> Path:
        from arena.store import default_path

        return self.db.expanduser() if self.db else default_path()

    @asynccontextmanager
    async def open(self, *, store: bool = True, existing: bool = False) -> AsyncIterator["Client"]:
        """Yield a scheduler of the arena named, or of an embedded one.

        Without ``store`` an embedded arena keeps nothing. With ``existing`` it makes no new store.
        """
        from arena.embedded import open_arena

        if existing and not self.arena and self.db and not self.store_path.exists():
            raise ArenaError(f"there is no store at {self.db}.")
        async with AsyncExitStack() as stack:
            path = self.store_path if store else None
            yield await stack.enter_async_context(open_arena(self.arena, path))

    @asynccontextmanager
    async def launcher(self, client: "Client", game: GameSpec) -> AsyncIterator["Launcher"]:
        """Yield a launcher of bots for a game."""
        import threading

        from arena.launch.launcher import START_SECONDS, Launcher
        from arena.plugins import make_game

        if not self.arena:  # The embedded arena's rules get ready while the bots start.
            threading.Timer(0.05, make_game(game).prepare).start()
        patience = max(self.timeout or START_SECONDS, MIN_START_SECONDS)
        async with Launcher(client, game, workers=self.workers, patience=patience) as launcher:
            yield launcher
