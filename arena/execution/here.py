"""Playing sets in this process: by the arena, or by runs of a referee program."""

from collections.abc import AsyncIterator
from contextlib import aclosing, asynccontextmanager
from pathlib import Path

from arena import plugins
from arena.execution.base import Execution
from arena.processes.launcher import Launcher
from arena.processes.sandbox.box import Sandbox
from arena.sources.spec import RefereeProgramSpec
from protocol.client import Client
from protocol.errors import ArenaError
from protocol.records import GameSpec


@asynccontextmanager
async def executing_here(
    client: Client,
    game: GameSpec,
    referee: RefereeProgramSpec | None,
    *,
    workers: int | None,
    patience: float,
    folder: Path | None = None,
    sandbox: Sandbox | None = None,
) -> AsyncIterator[Execution]:
    """Yield what plays a game with no helper: the arena, or the game's referee program."""
    if referee and sandbox:
        raise ArenaError("a referee program starts its bots itself, so they cannot be sandboxed.")
    if referee:
        from arena.execution.referee_program.playing import ByRefereeProgram

        execution: Execution = ByRefereeProgram(client, game, referee, workers)
    elif plugins.game_class(game).external:
        raise ArenaError("a referee program plays only in a match, a tournament or a tuning run.")
    else:
        launcher = Launcher(
            client, game, workers=workers, patience=patience, folder=folder, sandbox=sandbox
        )
        execution = Execution(client, launcher)
    async with execution.launcher, aclosing(execution):
        yield execution
