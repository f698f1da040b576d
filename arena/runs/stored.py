"""Loading and resuming stored runs of any kind. Kinds are the entry points of ``arena.runs``."""

import logging
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Literal, Unpack

from msgspec import Meta

from arena import plugins
from arena.runs import recipes
from arena.runs.arguments import Count, PathLike, Switch, Text, check_keyword, checking
from arena.runs.result import OnProgress, Result, SharedKeywords, read_shared
from arena.runs.settings import RunSettings
from arena.sources.games import GivenGame, find_game
from arena.sources.referee_spec import read_bot
from arena.sources.spec import BotSpec, GivenBot, parse_bot
from arena.sources.version import check_unchanged
from protocol.client import Client
from protocol.errors import ArenaError
from protocol.messages import Detail

log = logging.getLogger("arena")

RunId = Annotated[
    Annotated[int, Meta(ge=0, le=2**53)] | Literal["last"],
    Meta(description="a number from `arena results`, or 'last'"),
]


@dataclass(frozen=True)
class Resumption:
    """A stored run that may go on, and what it is given to do so."""

    client: Client
    detail: Detail
    settings: RunSettings
    progress: OnProgress
    folder: Path | None
    """Where it began, if that is still there."""
    classes: Sequence[GivenBot]
    sources: Mapping[str, str]
    """The hashes that its bots must still have."""
    games: int | None
    """Its new total, if that is to be raised."""

    def bots(self, texts: Sequence[str]) -> list[BotSpec]:
        """Return a recipe's bots, with the classes that the store could only name."""
        wanted = [text for text in texts if text.startswith("class:")]
        classes = [parse_bot(each, self.folder) for each in self.classes]
        if [each.text for each in classes] != wanted:
            names = ", ".join(text.removeprefix("class:") for text in wanted)
            raise ArenaError(
                "a store keeps no classes, so this run needs those that it began with: "
                f"arena.resume({self.detail.run.id}, classes=[{names}])."
            )
        bots = [
            classes.pop(0) if text in wanted else read_bot(text, self.detail.run.game, self.folder)
            for text in texts
        ]
        check_unchanged(self.sources, bots)
        return bots


@dataclass(frozen=True)
class RunKind:
    read: Callable[[Detail, RunSettings], Result]
    """Raises ArenaError if the run has no summary of this kind."""
    resume: Callable[[Resumption], Awaitable[Result]]
    grows: bool = False
    """Whether a finished run may have more to play, as a tournament whose file was edited."""


def result_of(detail: Detail, settings: RunSettings) -> Result:
    """Return a stored run as the result of its kind."""
    kind: RunKind = plugins.load("run", detail.run.kind)
    return kind.read(detail, settings)


async def find_run(client: Client, run: RunId) -> Detail:
    """Return all that is stored about a run."""
    run = check_keyword("a run's id", run, RunId)
    return await client.run(None if run == "last" else run)


@checking
async def load(
    run: RunId = "last", *, db: PathLike | None = None, arena: Text | None = None
) -> Result:
    """Return a stored match, tournament or tuning run, finished or not."""
    settings = RunSettings(db=db, arena=arena)
    async with settings.open(existing=True) as client:
        return result_of(await find_run(client, run), settings)


@checking
async def resume(
    run: RunId = "last",
    *,
    games: Count | None = None,
    game: "GivenGame | None" = None,
    classes: Sequence[GivenBot] = (),
    trust: Switch = False,
    allow_changes: Switch = False,
    **shared: Unpack[SharedKeywords],
) -> Result:
    """Finish an interrupted run, or raise a run's total to ``games``.

    The store keeps no classes, so give those that played again as ``classes``, in their order,
    and as ``game``.
    The other keywords are the flags of ``arena resume``.
    """
    settings, progress = read_shared(shared)
    async with settings.open(existing=True) as client:
        detail = await find_run(client, run)
        stored = detail.run
        kind: RunKind = plugins.load("run", stored.kind)
        if stored.parent is not None:
            raise ArenaError(f"run {stored.id} is part of run {stored.parent}. Resume that.")
        if stored.status == "running" or detail.recipe is None:
            raise ArenaError(f"run {stored.id} is still running.")
        if stored.status == "finished" and not kind.grows and games is None:
            log.warning("Run %d is already finished. --games N would extend it.", stored.id)
            return kind.read(detail, settings)
        recipe = recipes.read_recipe(detail.recipe, recipes.Recipe)
        if not recipe.resumable:
            raise ArenaError(
                f"run {stored.id} was played by a person and cannot be resumed. "
                f"`arena replay {stored.id}` shows it."
            )
        if not trust:
            recipes.vet(detail.recipe, stored.id, remote=settings.arena is not None)
        if stored.game:
            find_game(stored.game, game, strict=not allow_changes)
        settings = replace(settings, sandbox=settings.sandbox or recipe.sandbox)
        sources = {} if allow_changes else recipe.sources
        folder = Path(recipe.cwd) if recipe.cwd and Path(recipe.cwd).is_dir() else None
        return await kind.resume(
            Resumption(client, detail, settings, progress, folder, classes, sources, games)
        )
