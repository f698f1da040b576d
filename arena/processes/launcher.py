"""Turning the bots that a user names into connected entrants, for as long as they are needed."""

import asyncio
import itertools
import logging
import math
import os
import time
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from types import TracebackType
from typing import Self

from arena import plugins
from arena.processes.building import build_bot
from arena.processes.logs import FULL_LOG, Log
from arena.processes.sandbox.box import Sandbox
from arena.processes.worker_group import LaunchContext, WorkerGroup
from arena.sources.bot_keys import check_keys, constructor_options, param_values
from arena.sources.parsing import parse_bot
from arena.sources.spec import BotSpec, BridgedBot, GivenBot, RemoteBot
from arena.sources.version import SourceChanged
from arena.tasks import together
from protocol.client import Client, MatchFailed
from protocol.errors import ArenaError, suggest
from protocol.messages import Invited
from protocol.params import Params
from protocol.records import BotInfo, Entrant, GameSpec

log = logging.getLogger("arena")

START_SECONDS = 60.0
MAX_DEFAULT_WORKERS = 8
UNPAIRED = (
    "%s cannot be isolated, so each of its games has a new deal. "
    "To pair them, connect it with `arena bot`, or give --no-isolate."
)


def cores() -> int:
    """Return how many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def distinct_labels(texts: Sequence[str]) -> list[str]:
    """Return the bots' names for a report, numbering any that is given again."""
    repeats = [texts[:index].count(text) for index, text in enumerate(texts)]
    return [f"{text}#{n + 1}" if n else text for text, n in zip(texts, repeats)]


@dataclass
class StartedBot:
    """A bot that is ready to be scheduled."""

    spec: BotSpec
    entrant: Entrant
    info: BotInfo
    """What it declared. ``entrant.params`` holds the user's changes to the defaults."""
    launched: list[WorkerGroup]
    """Its processes: none for a remote bot, and a group for each leg if it is isolated."""
    copies: list[Invited] = field(default_factory=list)
    """Of a remote bot that is isolated: one for each leg, which its owner runs."""
    is_exposed: bool = False
    """Whether it ought to be isolated and cannot be, so that it must not be dealt a deal again."""
    started: float = field(default_factory=time.monotonic)
    number: int = field(default_factory=itertools.count(1).__next__)
    """Tells it from the same bot started at another time."""

    @property
    def is_shared(self) -> bool:
        """Whether its processes may serve any match, since they remember nothing."""
        return self.entrant.stateless and not self.entrant.isolated

    @property
    def is_told(self) -> bool:
        """Whether it is told how games end, and may remember that."""
        return (self.info.events or self.info.learns) and not self.is_shared

    @property
    def logs(self) -> list[Log]:
        """Where its output goes. A remote bot has none."""
        return [bot.log for bot in self.launched]


class Launcher:
    """Starts bots, restarts those that crash, and leaves no process behind.

    Installed bots that are stateless share processes if they differ only in parameters, since
    parameters belong to the game. A MatchFailed that passes through gains the culprit's standard
    error.

    The bots work in ``folder``, and the relative paths that name them start there.
    """

    def __init__(
        self,
        client: Client,
        game: GameSpec | None,
        *,
        workers: int | None = None,
        patience: float = START_SECONDS,
        folder: Path | None = None,
        sandbox: Sandbox | None = None,
    ) -> None:
        self.bots: list[StartedBot] = []
        self.warnings: list[str] = []
        """What bridges have noticed about their programs. Each is also logged, when it is found."""
        rules = plugins.make_game(game) if game else None
        public = plugins.public_spec(game, rules) if game and rules else None
        self._hides = bool(rules and rules.hidden)
        self.context = LaunchContext(client, public, patience, folder, self.warnings, sandbox)
        self._client, self._folder, self._workers = client, folder, workers
        self._users: Counter[WorkerGroup] = Counter()
        self._exposed: set[str] = set()
        self._shared: list[WorkerGroup] = []
        self._loading: defaultdict[str, asyncio.Lock] = defaultdict(asyncio.Lock)

    async def __aenter__(self) -> Self:
        if sandbox := self.context.sandbox:
            await sandbox.verify()
        return self

    async def __aexit__(
        self, kind: type | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        if isinstance(error, MatchFailed):
            error.args = (self.explain(error),)
        try:
            if isinstance(error, ArenaError):
                self.raise_source_change()
        finally:
            await self._stop_all()
        if error is None and self.context.logs.exists():
            saved = ", with the files that they saved," * any(self.context.logs.glob("*/"))
            log.warning("The bots' output%s is in %s", saved, self.context.logs)

    async def start(
        self,
        bot: GivenBot,
        *,
        label: str | None = None,
        legs: int = 1,
        isolate: bool | None = False,
    ) -> StartedBot:
        """Get one bot connected, for sets of so many legs.

        With ``isolate``, or if the bot learns, each leg has processes of its own. None isolates
        any bot that could remember what the game hides.
        """
        spec = parse_bot(bot, self._folder)
        spec = await build_bot(spec, self.context.processes, self.context.sandbox)
        spec.fixed = spec.version
        spec.check_version()  # It may share running processes, and still has its own files.
        started = await self._start_built(spec, label or spec.label, legs, isolate)
        started.entrant.commit = spec.commit.short if spec.commit else None
        self.bots.append(started)
        return started

    async def _start_built(
        self, spec: BotSpec, label: str, legs: int, isolate: bool | None
    ) -> StartedBot:
        launched: list[WorkerGroup] = []
        copies: list[Invited] = []
        apart = self._hides if isolate is None else isolate
        try:
            if isinstance(spec, RemoteBot):
                info = await self._find(spec)
                if info.copies and (apart or info.learns):
                    await self._copy(spec, legs, copies)
            else:
                if spec.is_trusted and not isolate:
                    await self._share_or_launch(spec, label, launched)
                else:
                    await self._launch(spec, label, launched, apart)
                apart &= launched[0] not in self._shared
                info = await self._connect(spec, label, launched, legs, apart)
            params = _values(spec, info, launched[0].traits.options if launched else [])
        except (ArenaError, asyncio.CancelledError):
            await self._release(launched, copies)
            raise
        if info.learns and launched and isolate is None and not apart:  # Its files must be private.
            await self._release(launched, copies)
            return await self._start_built(spec, label, legs, True)
        names = [*(bot.name for bot in launched), *(copy.name for copy in copies)]
        isolated = names if apart or info.learns else []
        entrant = Entrant(info.name, label, params, isolated, info.learns)
        entrant.version = (spec.original or spec.version.digest) if launched else info.version
        entrant.program, entrant.clock = info.program, spec.clock
        entrant.stateless = spec.is_trusted and launched[0].traits.stateless
        started = StartedBot(spec, entrant, info, launched, copies, apart and not isolated)
        if started.is_exposed and legs > 1 and label not in self._exposed:
            self._exposed.add(label)
            log.warning(UNPAIRED, label)
        return started

    async def start_all(
        self, bots: Sequence[GivenBot], *, legs: int = 1, isolate: bool | None = False
    ) -> list[StartedBot]:
        """Start several bots together, under labels that tell them apart."""
        specs = [parse_bot(bot, self._folder) for bot in bots]
        labels = distinct_labels([spec.label for spec in specs])
        start = partial(self.start, legs=legs, isolate=isolate)
        return await together(*(start(spec, label=label) for spec, label in zip(specs, labels)))

    async def seat(self, started: StartedBot, seats: int) -> None:
        """Let a bot take several seats of a game, without playing fewer games at once.

        If its ``tables`` are fewer than those seats, each game takes several processes.
        """
        if (each := math.ceil(seats / (started.info.tables or seats))) > 1:
            for bot in started.launched:
                await bot.connect(started.info.workers * each, started.entrant.label)

    async def stop(self, started: StartedBot) -> None:
        """End a bot's processes early, unless another shares them."""
        self.bots.remove(started)
        await self._release(started.launched, started.copies)

    def bot_of(self, entrant: Entrant) -> StartedBot:
        """Return the bot that an entrant of a match stands for."""
        for started in self.bots:
            if started.entrant.bot == entrant.bot:
                return started
        raise ArenaError(f"{entrant.bot} was not started by this command.")

    def explain(self, error: MatchFailed) -> str:
        """Return why a match failed, with the culprit's standard error if we launched it."""
        message = str(error.run.error)
        if error.run.culprit is not None:
            entrant = error.match.bots[error.run.culprit]
            names = entrant.isolated or [entrant.bot]
            logs = [bot.log for bot in self._users if bot.name in names]
            # A bot that played elsewhere has been quoted there.
            if logs and FULL_LOG not in message:
                message += max(logs, key=lambda log: len(log.last_words())).quote()
        return message

    def raise_source_change(self) -> None:
        """If a bot was given up because of an edit, raise that: it is why its match failed."""
        for bot in self._users:
            if bot.source_change:
                raise bot.source_change from None

    async def _stop_all(self) -> None:
        try:
            await self._release([], [copy for bot in self.bots for copy in bot.copies])
            await asyncio.gather(*(bot.stop() for bot in self._users))
        finally:
            self.context.processes.close()

    async def _launch(
        self, spec: BotSpec, label: str, launched: list[WorkerGroup], apart: bool = False
    ) -> WorkerGroup:
        """Start a bot's first worker under a new name, and add it to those of a bot."""
        # A label that is a plain name, as in a tournament, also names the bot's log.
        plain = not spec.is_trusted and not set(label) & set(":/\\.")
        name = label if plain else spec.short_name
        invitation = await self._client.invite(name[:100], grace=self.context.patience)
        bot = WorkerGroup(self.context, invitation, spec, label, apart and not spec.is_trusted)
        self._use(bot, launched)
        return bot

    async def _share_or_launch(
        self, spec: BotSpec, label: str, launched: list[WorkerGroup]
    ) -> None:
        """Only its process can say whether a bot may be shared, so a second waits for the first."""
        async with self._loading[spec.target]:
            for bot in self._shared:
                if _same_but_for_parameters(spec, bot):
                    self._use(bot, launched)
                    return
            bot = await self._launch(spec, label, launched)
            await bot.load(label)
            if bot.traits.stateless:
                self._shared.append(bot)

    def _use(self, bot: WorkerGroup, launched: list[WorkerGroup]) -> None:
        launched.append(bot)
        self._users[bot] += 1

    async def _connect(
        self, spec: BotSpec, label: str, launched: list[WorkerGroup], legs: int, isolate: bool
    ) -> BotInfo:
        """Add the other groups and workers to the first worker, and wait for them all."""
        first = launched[0]
        most, learns = min(cores(), MAX_DEFAULT_WORKERS), False
        if first not in self._shared:
            # One goes first, so that a fault is reported only once.
            info = await first.connect(1, label)
            learns = info.learns
            if info.events and not first.traits.stateless:
                most = 1  # It may learn without saying so, and must then see every game.
        groups = legs if isolate or learns else 1
        workers = self._workers or min(most, (first.traits.max_workers or most) * groups)
        while len(launched) < groups:
            await self._launch(spec, label, launched, isolate)
        each = 1 if learns else max(1, workers // groups)
        return (await asyncio.gather(*(bot.connect(each, label) for bot in launched)))[0]

    async def _find(self, spec: RemoteBot) -> BotInfo:
        connected, name = {bot.name: bot for bot in await self._client.bots()}, spec.target
        if name not in connected:
            hint = suggest(name, connected) if connected else "Name its arena with --arena URL."
            raise ArenaError(f"no bot named {name!r} is connected. {hint}")
        if spec.stated not in (None, connected[name].version):
            raise SourceChanged(f"{spec.label} has connected as another version. Run this again.")
        return connected[name]

    async def _copy(self, spec: RemoteBot, legs: int, copies: list[Invited]) -> None:
        """Have a remote bot's owner start a copy of it for each leg, and wait for them."""
        patience = self.context.patience
        for _ in range(legs):
            copies.append(await self._client.invite(spec.target, grace=patience, copy=True))
        deadline = time.monotonic() + patience
        for copy in copies:
            while not await self._client.bots(copy.name):
                if time.monotonic() > deadline:
                    raise ArenaError(
                        f"{spec.label} did not connect a process for each leg within "
                        f"{patience:g} s. If it needs longer, raise --timeout."
                    )
                await asyncio.sleep(0.05)

    async def _release(self, launched: list[WorkerGroup], copies: list[Invited]) -> None:
        for copy in copies:
            with suppress(ArenaError):
                await self._client.dismiss(copy)
        self._users.subtract(launched)
        idle = [bot for bot in launched if not self._users[bot]]
        self._shared = [bot for bot in self._shared if bot not in idle]
        await asyncio.gather(*(bot.stop() for bot in idle))
        for bot in idle:
            del self._users[bot]


def _same_but_for_parameters(spec: BotSpec, bot: WorkerGroup) -> bool:
    known, other = bot.traits.options, bot.spec
    return (spec.target, spec.folder) == (other.target, other.folder) and (
        constructor_options(spec.options, known) == constructor_options(other.options, known)
    )


def _values(spec: BotSpec, info: BotInfo, known: list[str]) -> Params:
    """Return the parameter values that a spec sets. ``known`` are its constructor's options."""
    options = spec.options
    if isinstance(spec, BridgedBot):  # Its bridge has read the file, in a form of its own.
        options = {key: value for key, value in options.items() if key != "params"}
    elif not spec.checks_own_keys:
        check_keys(spec.short_name, options, known, info.params)
    return param_values(spec.short_name, info.params, options)
