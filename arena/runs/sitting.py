"""One stretch of play of any kind of run: from its start or resumption to its end or a stop."""

import asyncio
import secrets
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Mapping, Sequence
from contextlib import AbstractAsyncContextManager, asynccontextmanager, suppress
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import msgspec

from arena import plugins
from arena.execution.base import Execution
from arena.files.inputs import note_inputs, noted_inputs
from arena.runs import trust
from arena.runs.plan import Plan
from arena.runs.settings import RunSettings
from arena.runs.stopping import stoppable
from arena.sources.parsing import parse_referee
from arena.sources.spec import BotSpec, ClassBot, RefereeProgramSpec, RemoteBot
from arena.sources.version import SourceChanged
from protocol.client import Client
from protocol.errors import ArenaError, public_reason
from protocol.messages import Detail
from protocol.records import GameSpec, Json, Run, Status

CLOSING_SECONDS = 1.0
P = TypeVar("P", bound=Plan)


@dataclass
class Sitting(Generic[P]):
    client: Client
    settings: RunSettings
    plan: P
    bots: list[BotSpec]
    """The plan's entrants."""
    earlier: Detail | None = None
    """The stored run that it goes on with."""
    run: Run | None = None
    """The run that it plays, once that has begun."""

    def __post_init__(self) -> None:
        self.referee: RefereeProgramSpec | None = parse_referee(self.plan.game, self.plan.folder)

    @property
    def resumes(self) -> int | None:
        return self.earlier.run.id if self.earlier else None

    def recipe(self) -> Json:
        """Return the plan, to be stored. At a served arena, note that it is this account's."""
        self.plan.inputs = noted_inputs()
        recipe: Json = msgspec.to_builtins(self.plan)
        if self.settings.arena:
            trust.remember(recipe)
        return recipe

    def executing(self, game: GameSpec) -> AbstractAsyncContextManager[Execution]:
        folder, resumes = self.plan.folder, bool(self.earlier)
        return self.settings.executing(self.client, game, folder, self.referee, resumes=resumes)

    async def open_run(self, kind: str, title: str, game: GameSpec) -> Detail:
        """Begin or resume a run of many matches, which ``closing`` must then end."""
        shown = plugins.public_spec(game, plugins.make_game(game))
        opened = await self.client.open_run(
            kind, title=title, game=shown, recipe=self.recipe(), resume=self.resumes
        )
        self.run = opened.run
        return opened

    async def identify(self, bots: Iterable[BotSpec]) -> None:
        """Learn the versions of remote bots. One that states none is never the same again."""
        connected = {bot.name: bot.version for bot in await self.client.bots()}
        for bot in bots:
            if isinstance(bot, RemoteBot):
                bot.stated, bot.fixed = connected.get(bot.target), None
                bot.unstated = "" if bot.stated else secrets.token_hex(8)

    async def find_sources(self) -> dict[str, str]:
        """Return what a plan keeps under ``sources``."""
        await self.identify(self.bots)
        sources: dict[str, str] = {}
        for number, spec in enumerate(self._programs, start=1):
            if isinstance(spec, ClassBot):
                sources[f"{spec.text}#{number}"] = spec.pickled.digest
            note_inputs(spec.version.files)
            sources |= spec.version.files | {f"#{number}": spec.version.digest}
        return sources

    async def check_sources(self) -> None:
        """Refuse to go on with other versions than those that began."""
        before, now = self.plan.sources, await self.find_sources()
        changed = [name for name, digest in before.items() if now.get(name) != digest]
        labels = {f"#{n}": spec.label for n, spec in enumerate(self._programs, start=1)}
        if labels.keys() <= before.keys() and labels.keys().isdisjoint(changed):
            return
        reasons = [
            f"{bot.label} is not connected, or states no version, so it may have changed"
            for bot in self.bots
            if isinstance(bot, RemoteBot) and bot.unstated
        ]
        reasons += [f"{labels.get(name, name)} has changed or gone" for name in changed]
        if reasons:
            raise SourceChanged(
                f"{reasons[0]} since this run began, and two versions would be mixed in one "
                "result. Start anew, or add --allow-changes."
            )

    @property
    def _programs(self) -> Sequence[BotSpec]:
        return [*self.bots, *filter(None, [self.referee])]


@asynccontextmanager
async def begin(
    plan: P, bots: list[BotSpec], keywords: Mapping[str, Any]
) -> AsyncIterator[Sitting[P]]:
    """Yield the first sitting of a plan, with the versions of its bots fixed."""
    settings = RunSettings.of(keywords)
    async with settings.open() as client:
        sitting = Sitting(client, settings, plan, bots)
        plan.sources = await sitting.find_sources()
        async with stoppable(lambda: sitting.run):
            yield sitting


@asynccontextmanager
async def closing(save: Callable[[Status, str | None], Awaitable[object]]) -> AsyncIterator[None]:
    """Have an open run saved as finished, failed or stopped, according to how the block ends."""
    try:
        yield
    except BaseException as error:
        failed = isinstance(error, ArenaError)
        # An arena that cannot be told will stop the run itself, when the connection ends.
        with suppress(ArenaError, TimeoutError):
            async with asyncio.timeout(CLOSING_SECONDS):
                await (save("failed", public_reason(error)) if failed else save("stopped", None))
        raise
    await save("finished", None)
