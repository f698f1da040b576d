"""Where a run is played: its arena or store, its bots' processes, and who looks on."""

import logging
import os
import threading
from collections.abc import AsyncIterator, Callable, Mapping, Sequence
from contextlib import AsyncExitStack, aclosing, asynccontextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Self

from arena.conditions.keywords import PathLike
from arena.conditions.sandbox_limits import SandboxLimits, read_limits
from arena.files.inputs import note_inputs
from arena.files.private import create_private
from arena.files.reading import user_path
from arena.files.writing import check_writable
from arena.games.base import Game
from arena.plugins import make_game
from arena.runs.keywords import Viewer
from protocol.errors import ArenaError
from protocol.records import GameSpec

if TYPE_CHECKING:
    from arena.execution.base import Execution
    from arena.sources.spec import RefereeProgramSpec
    from protocol.client import Client

log = logging.getLogger("arena")

MIN_START_SECONDS = 10.0


def _ignore(progress: object) -> None:
    """Not a lambda, since a result holds its settings and can be pickled."""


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
    transcript: PathLike | None = None
    watch: Viewer | None = None
    progress: Callable[[Any], object] = _ignore
    sandbox: SandboxLimits | None = None
    private: Sequence[Path] = ()
    """The files beside the store that no sandboxed bot may read."""

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> Self:
        """Return the settings among a run's keywords."""
        plain = ("arena", "db", "workers", "timeout", "cluster", "referees", "mqtt", "transcript")
        called = [name for name in ("watch", "progress") if callable(keywords.get(name))]
        limits = map(keywords.get, ("sandbox", "sandbox_memory", "sandbox_processes"))
        return cls(
            **{name: keywords.get(name) for name in [*plain, *called]},  # type: ignore[arg-type]
            sandbox=read_limits(*limits),
        )

    def __post_init__(self) -> None:
        if self.arena and self.db:
            raise ArenaError("--db and --arena do not go together: that arena has its own store.")
        if self.sandbox and self.cluster:
            raise ArenaError(
                "a cluster's workers have no sandbox. If you trust the bots, give --no-sandbox."
            )
        if (self.referees or 1) > 1 and (self.cluster or self.sandbox):
            other = "--cluster" if self.cluster else "the sandbox, which --no-sandbox turns off,"
            raise ArenaError(f"{other} cannot be used with more than one of --referees.")

    @property
    def store_path(self) -> Path:
        from arena.store.database import default_path

        named = self._named_store
        return user_path(os.fspath(named)) if named else default_path()

    @asynccontextmanager
    async def open(self, *, store: bool = True, existing: bool = False) -> AsyncIterator["Client"]:
        """Yield a scheduler of the arena named, or of an embedded one.

        Without ``store`` an embedded arena keeps nothing. With ``existing`` it makes no new store,
        and a spectator's token is taken too.
        """
        from arena.host.embedded import open_arena

        if existing and not self.arena and self._named_store and not self.store_path.exists():
            raise ArenaError(f"there is no store at {self._named_store}.")
        async with AsyncExitStack() as stack:
            path = self.store_path if store else None
            note_inputs([path] if path and not self.arena else [])
            client = await stack.enter_async_context(open_arena(self.arena, path, reading=existing))
            if self.mqtt:
                from arena.spectate.mqtt.publisher import publishing

                await stack.enter_async_context(publishing(client.url, self.mqtt))
            if self.watch:
                await stack.enter_async_context(self.watch(client.url))
            yield client

    @asynccontextmanager
    async def executing(
        self,
        client: "Client",
        game: GameSpec,
        folder: Path | None = None,
        referee: "RefereeProgramSpec | None" = None,
        *,
        resumes: bool = False,
    ) -> AsyncIterator["Execution"]:
        """Yield what starts bots that work in a folder, and has their matches played."""
        from arena.execution.chunk_setup import SetupWriter
        from arena.execution.here import executing_here
        from arena.execution.in_helpers import InHelpers, InHelpersWhenIdle
        from arena.execution.local_helpers import LocalHelpers
        from arena.processes.launcher import START_SECONDS, cores
        from arena.processes.sandbox.box import Sandbox

        if not self.arena:  # The embedded arena's rules get ready while the bots start.
            threading.Timer(0.05, _prepare, [make_game(game)]).start()
        helpers = 1 if referee else self.referees  # A referee program runs on every core anyway.
        served, total = bool(self.arena), self.workers or cores()
        async with (
            _transcribing(self.transcript, resumes) as transcript,
            executing_here(
                client,
                game,
                referee,
                workers=1 if self.cluster or (helpers or 1) > 1 else self.workers,
                patience=max(self.timeout or START_SECONDS, MIN_START_SECONDS),
                folder=folder,
                sandbox=Sandbox(self.sandbox, self.store_path, self.private)
                if self.sandbox
                else None,
            ) as here,
        ):
            here.launcher.context.transcript = transcript
            if self.cluster:
                from arena.execution.cluster import connect_cluster

                here.launcher.context.fingerprinting = True
                setup = SetupWriter(here.launcher, self.workers, referee)
                chosen = InHelpers(here, await connect_cluster(self.cluster), setup, served=served)
            elif helpers is None and not (served or self.sandbox):
                chosen = InHelpersWhenIdle(here, total)
            elif helpers and helpers > 1:
                local = LocalHelpers(here.launcher.context, helpers, total)
                chosen = InHelpers(
                    here, local, SetupWriter(here.launcher, local=True), served=served
                )
            else:
                yield here
                return
            async with aclosing(chosen):
                yield chosen

    @property
    def _named_store(self) -> PathLike | None:
        return self.db or os.environ.get("ARENA_DB")


@asynccontextmanager
async def _transcribing(path: PathLike | None, resumes: bool) -> AsyncIterator[BinaryIO | None]:
    """Yield a file that helpers add to as well, emptied for a new run. It may show hidden cards."""
    if path is None:
        yield None
        return
    check_writable(target := user_path(os.fspath(path)).absolute())
    try:
        create_private(target)
        if not resumes:
            target.write_bytes(b"")
    except OSError as error:
        raise ArenaError(f"cannot write {path}: {error.strerror}.") from None
    with target.open("ab", buffering=0) as file:
        yield file
    if target.is_file() and not target.stat().st_size:
        log.warning("%s is empty: only bridged programs and referee programs have lines.", path)


def _prepare(game: Game) -> None:
    with suppress(Exception):  # The arena prepares the game again, and reports any fault then.
        game.prepare()
