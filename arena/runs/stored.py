"""Loading and resuming stored runs of any kind. Kinds are the entry points of ``arena.runs``."""

import logging
import os
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Unpack

from msgspec import Meta

from arena import plugins
from arena.conditions.keywords import PathLike, Text, check_keyword, checking
from arena.files.inputs import note_inputs
from arena.runs import trust
from arena.runs.keywords import ResumeKeywords
from arena.runs.plan import Plan
from arena.runs.result import Result
from arena.runs.settings import RunSettings
from arena.runs.sitting import Sitting
from arena.runs.stopping import stoppable
from arena.sources.games import find_game
from arena.sources.parsing import parse_bot
from arena.sources.spec import BotSpec, GivenBot, RemoteBot
from protocol.client import Client
from protocol.errors import ArenaError
from protocol.messages import Detail
from protocol.records import Run

log = logging.getLogger("arena")

RunId = Annotated[
    Annotated[int, Meta(ge=0, le=2**53)] | Literal["last"],
    Meta(description="a number from `arena results`, or 'last'"),
]


@dataclass(frozen=True)
class RunKind:
    plan: type[Plan]
    read: Callable[[Detail, RunSettings], Result]
    """Raises ArenaError if the run has no summary of this kind."""
    resume: Callable[[Sitting[Any], int | None], Awaitable[Result]]
    """Goes on with a run, and raises its total of games if it is given one."""
    grows: bool = False
    """Whether a finished run may have more to play, as a tournament whose file was edited."""


def result_of(detail: Detail, settings: RunSettings) -> Result:
    """Return a stored run as the result of its kind."""
    kind: RunKind = plugins.load("run", detail.run.kind)
    return kind.read(detail, settings)


def headline_of(run: Run, settings: RunSettings) -> str:
    """Return a run's result in a few words. Any scheduler may write a summary, or none."""
    try:
        return result_of(Detail(0, run), settings).headline()
    except (ArenaError, ArithmeticError, LookupError):
        return ""


async def find_run(client: Client, run: RunId) -> Detail:
    """Return all that is stored about a run. Its inputs become the present job's too."""
    run = check_keyword("a run's id", run, RunId)
    detail = await client.run(None if run == "last" else run)
    whole = await client.run(detail.run.parent) if detail.run.parent else detail
    files = [*whole.inputs]
    with suppress(ArenaError):  # Another program may have stored it.
        plan = Plan.read(whole.recipe)
        files += [*plan.inputs, *filter(os.path.isabs, plan.sources)]
    note_inputs(files)
    return detail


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
    run: RunId = "last", *, classes: Sequence[GivenBot] = (), **keywords: Unpack[ResumeKeywords]
) -> Result:
    """Finish an interrupted run, or raise a run's total to ``games``.

    The store keeps no classes, so give those that played again as ``classes``, in their order,
    and as ``game``. The other keywords are the flags of ``arena resume``.
    """
    settings, games = RunSettings.of(keywords), keywords.get("games")
    async with settings.open(existing=True) as client:
        detail = await find_run(client, run)
        stored = detail.run
        kind: RunKind = plugins.load("run", stored.kind)
        if stored.parent is not None:
            raise ArenaError(f"run {stored.id} is part of run {stored.parent}. Resume that.")
        if stored.status == "running":
            raise ArenaError(f"run {stored.id} is still running.")
        if detail.recipe is None:
            raise ArenaError("only a scheduler may resume a run.")
        if stored.status == "finished" and not kind.grows and games is None:
            log.warning("Run %d is already finished. --games N would extend it.", stored.id)
            return kind.read(detail, settings)
        plan = kind.plan.read(detail.recipe)
        if not plan.resumable:
            raise ArenaError(
                f"run {stored.id} was played by a person and cannot be resumed. "
                f"`arena replay {stored.id}` shows it."
            )
        if not keywords.get("trust"):
            trust.vet(detail.recipe, stored.id, remote=settings.arena is not None)
        if stored.game:
            find_game(stored.game, keywords.get("game"), strict=not keywords.get("allow_changes"))
        settings = RunSettings.of(plan.keywords | keywords)
        bots = list(map(plan.as_begun, _bots(plan, detail, classes)))
        sitting = Sitting(client, settings, plan, bots, detail)
        if not keywords.get("allow_changes"):
            await sitting.check_sources()
        plan.sources = await sitting.find_sources()
        async with stoppable(lambda: sitting.run):
            return await kind.resume(sitting, games)


def _bots(plan: Plan, detail: Detail, classes: Sequence[GivenBot]) -> list[BotSpec]:
    """Return a plan's bots, with the classes that the store could only name."""
    wanted = [text for text in plan.entrants if text.startswith("class:")]
    given = [parse_bot(each, plan.folder) for each in classes]
    if [each.text for each in given] != wanted:
        names = ", ".join(text.removeprefix("class:") for text in wanted)
        raise ArenaError(
            "a store keeps no classes, so this run needs those that it began with: "
            f"arena.resume({detail.run.id}, classes=[{names}])."
        )
    if detail.match and not plan.entrants:  # A program scheduled it, with bots that it connected.
        bots = [
            RemoteBot(x.bot, text=f"remote:{x.bot}", stated=x.version) for x in detail.match.bots
        ]
        plan.sources = {f"#{n}": bot.find_version().digest for n, bot in enumerate(bots, start=1)}
        return list(bots)
    return [
        given.pop(0) if text in wanted else parse_bot(text, plan.folder, detail.run.game)
        for text in plan.entrants
    ]
