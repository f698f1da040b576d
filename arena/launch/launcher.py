"""Turning the bots that a user names into connected entrants, for as long as they are needed."""

import asyncio
import os
import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from types import TracebackType
from typing import Self

from arena import plugins
from arena.launch.crew import Crew, Site, command_for
from arena.launch.logs import Log, new_log_folder
from arena.launch.spec import (
    BotSpec,
    GivenBot,
    check_keys,
    constructor_options,
    param_values,
    parse_bot,
)
from arena.options import option_names
from protocol.client import Client, MatchFailed
from protocol.errors import ArenaError, suggest
from protocol.records import BotInfo, Entrant, GameSpec

START_SECONDS = 60.0
MAX_DEFAULT_WORKERS = 8
BASELINES = "bots.baselines"


def cores() -> int:
    """Return how many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def distinct_labels(texts: Sequence[str]) -> list[str]:
    """Return the bots' names for a report, numbering any that is given again."""
    repeats = [texts[:index].count(text) for index, text in enumerate(texts)]
    return [f"{text}#{n + 1}" if n else text for text, n in zip(texts, repeats)]


@dataclass
class Player:
    """A bot that is ready to be scheduled."""

    spec: BotSpec
    entrant: Entrant
    info: BotInfo
    """What it declared. ``entrant.params`` holds the user's changes to the defaults."""
    crews: list[Crew]
    """Its processes: none for a remote bot, and a crew for each leg if it is isolated."""

    @property
    def logs(self) -> list[Log]:
        """Where its output goes. A remote bot has none."""
        return [crew.log for crew in self.crews]


class Launcher:
    """Starts bots, restarts those that crash, and leaves no process behind.

    Built-in bots that differ only in parameters share processes, since parameters belong to
    the game. A MatchFailed that passes through gains the culprit's standard error.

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
    ) -> None:
        self.players: list[Player] = []
        self._site = Site(client, patience, folder)
        self._folder = folder
        self._game = game and plugins.public_spec(game, plugins.make_game(game))
        self._workers = workers
        self._logs = new_log_folder()
        self._users: Counter[Crew] = Counter()
        self._shared: dict[str, asyncio.Task[Crew]] = {}

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(
        self, kind: type | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        if isinstance(error, MatchFailed):
            error.args = (self.explain(error),)
        try:
            await asyncio.gather(*(crew.stop() for crew in self._users))
        finally:
            self._site.processes.close()
        if error is None and self._logs.exists():
            print(f"The bots' output is in {self._logs}", file=sys.stderr)

    async def start(self, bot: GivenBot, *, label: str | None = None, legs: int = 0) -> Player:
        """Get one bot connected. With ``legs``, each leg of a set has processes of its own."""
        spec = parse_bot(bot, self._folder)
        return await self.start_spec(spec, label or spec.label, legs)

    async def start_spec(self, spec: BotSpec, label: str, legs: int = 0) -> Player:
        """Like ``start``, for a bot that has already been read."""
        known: list[str] = []
        crews: list[Crew] = []
        try:
            if spec.kind == "remote":
                info = await self._find(spec.target)
            else:
                own, known = self._split(spec)
                # A label that is a plain name, as in a tournament, also names the bot's log.
                plain = spec.kind != "builtin" and not set(label) & set(":/\\.")
                name = label if plain else spec.short_name
                for _ in range(legs or 1):
                    crews.append(crew := await self._crew(own, name, share=not legs))
                    self._users[crew] += 1
                info = await self._connect(spec, crews, label)
            if not spec.is_python_source:
                check_keys(spec.short_name, spec.options, known, info.params)
            params = param_values(spec.short_name, info.params, spec.options)
        except (ArenaError, asyncio.CancelledError):
            await self._release(crews)
            raise
        entrant = Entrant(info.name, label, params, [crew.name for crew in crews] if legs else [])
        self.players.append(player := Player(spec, entrant, info, crews))
        return player

    async def start_all(self, bots: Sequence[GivenBot], *, legs: int = 0) -> list[Player]:
        """Start several bots together, under labels that tell them apart."""
        specs = [parse_bot(bot, self._folder) for bot in bots]
        tasks = [
            asyncio.create_task(self.start(spec, label=label, legs=legs))
            for spec, label in zip(specs, distinct_labels([spec.label for spec in specs]))
        ]
        try:
            return list(await asyncio.gather(*tasks))
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    async def stop(self, player: Player) -> None:
        """End a bot's processes early, unless another player shares them."""
        self.players.remove(player)
        await self._release(player.crews)

    def explain(self, error: MatchFailed) -> str:
        """Return why a match failed, with the culprit's standard error if we launched it."""
        message = str(error.run.error)
        if error.run.culprit is not None:
            entrant = error.match.bots[error.run.culprit]
            logs = [
                crew.log for crew in self._users if crew.name in (entrant.isolated or [entrant.bot])
            ]
            if logs and not self._site.client.delegate:  # A cluster's workers quote their own.
                message += max(logs, key=lambda log: len(log.last_words())).quote()
        return message

    def _split(self, spec: BotSpec) -> tuple[BotSpec, list[str]]:
        """Return the spec that a process needs, and the constructor's options where we can tell."""
        if spec.is_python_source:
            return spec, []
        known = []
        if spec.kind == "builtin" and spec.options:
            known = list(option_names(plugins.load("bot", spec.target)))
        options = dict(sorted(constructor_options(spec.options, known).items()))
        return BotSpec(spec.kind, spec.target, options), known

    async def _crew(self, spec: BotSpec, name: str, *, share: bool) -> Crew:
        async def hire() -> Crew:
            invitation = await self._site.client.invite(name[:100], grace=self._site.patience)
            command = command_for(spec, invitation.name, self._game)
            return Crew(self._site, invitation, command, Log(self._logs, invitation.name))

        if not share or not spec.is_ours:
            return await hire()
        if repr(spec) not in self._shared:
            self._shared[repr(spec)] = asyncio.create_task(hire())
        return await asyncio.shield(self._shared[repr(spec)])

    async def _connect(self, spec: BotSpec, crews: list[Crew], label: str) -> BotInfo:
        size = max(1, (self._workers or min(cores(), MAX_DEFAULT_WORKERS)) // len(crews))
        if spec.module == BASELINES and not self._workers:
            size = 1  # They answer faster than the arena can ask, so more would only slow it.
        elif not spec.is_ours:
            # One goes first: it fails only once, and a bot that follows events may be a learner,
            # which must see every game.
            first = await crews[0].grow(1, label)
            size = 1 if first.events and not self._workers else size
        return (await asyncio.gather(*(crew.grow(size, label) for crew in crews)))[0]

    async def _find(self, name: str) -> BotInfo:
        connected = {bot.name: bot for bot in await self._site.client.bots()}
        if name not in connected:
            hint = suggest(name, connected) if connected else "Name its arena with --arena URL."
            raise ArenaError(f"no bot named {name!r} is connected. {hint}")
        return connected[name]

    async def _release(self, crews: list[Crew]) -> None:
        self._users.subtract(crews)
        idle = [crew for crew in crews if not self._users[crew]]
        for key, task in list(self._shared.items()):
            if task.done() and not task.exception() and task.result() in idle:
                del self._shared[key]
        await asyncio.gather(*(crew.stop() for crew in idle))
        for crew in idle:
            del self._users[crew]
