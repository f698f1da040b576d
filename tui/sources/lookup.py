"""Finding the arena, run or file that a command names."""

import re
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path

import msgspec

from arena import plugins
from arena.cli import flags
from arena.execution.referee_program.repeating import RECIPE_KEY, RefereeCall
from arena.runs.settings import RunSettings
from arena.runs.stored import RunId
from arena.sources.games import find_game
from arena.spectate.mirror import ArenaMirror, Mirror
from protocol.errors import ArenaError
from protocol.records import Run
from tui.sources.file import FILE_RUN, FileMirror


@asynccontextmanager
async def arena_of(settings: RunSettings, *, existing: bool) -> AsyncIterator[ArenaMirror]:
    """Yield a mirror, not yet following, of the arena named or of one started on the store."""
    if settings.arena:
        yield ArenaMirror(settings.arena, stored=True)
        return
    async with settings.open(existing=existing) as client:
        mirror = ArenaMirror(client.url, stored=True)
        mirror.address = str(settings.store_path)
        yield mirror


async def find_run(mirror: Mirror, run: RunId) -> Run:
    if run == "last":
        whole = [each.id for each in mirror.runs.values() if each.parent is None]
        if not whole:
            raise ArenaError(f"{mirror.address} has no runs yet. `arena match` plays a match.")
        run = max(whole)
    await mirror.load(run)
    if run not in mirror.runs:
        raise ArenaError(f"{mirror.address} has no run {run}.")
    if parent := mirror.runs[run].parent:
        await mirror.load(parent)
    return mirror.runs[run]


async def referee_call(run: Run, settings: RunSettings) -> RefereeCall | None:
    """Return how a match's referee program was called, if it had one and we may know."""
    if run.id != FILE_RUN and run.game and plugins.game_class(run.game).external:
        with suppress(ArenaError, msgspec.ValidationError):
            async with settings.open(existing=True) as client:
                recipe = (await client.run(run.id)).recipe or {}
                return msgspec.convert(recipe.get(RECIPE_KEY), RefereeCall)
    return None


@asynccontextmanager
async def recorded(
    source: str, game: str | None, settings: RunSettings
) -> AsyncIterator[tuple[Mirror, Run]]:
    """Yield the run that an id or a file's name stands for, and where its games are."""
    if not re.fullmatch("[0-9]+|last", source, re.IGNORECASE):
        file = FileMirror(Path(source), game)
        async with file.following():
            yield file, file.runs[FILE_RUN]
        return
    async with arena_of(settings, existing=True) as mirror, mirror.following():
        run = await find_run(mirror, flags.run_id(source))
        if run.kind != "match" and not any(e.parent == run.id for e in mirror.runs.values()):
            raise ArenaError(f"run {run.id} keeps no games. `arena watch {run.id}` shows it.")
        if run.game:
            find_game(run.game, game)
        yield mirror, run
