"""The launcher for a referee program: it starts no bot, but runs the referee for each game."""

import asyncio
import itertools
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Self

from arena import plugins
from arena.bridges.parameters import given_parameters
from arena.execution.referee_program.playing import Finished, RefereeProgram
from arena.games.external import ExternalGame
from arena.processes.launcher import Launcher, StartedBot, cores
from arena.processes.logs import Log
from arena.processes.sandbox.box import Sandbox
from arena.processes.strays import Strays
from arena.sources.referee_commands import BotCommand, placeholders
from arena.sources.referee_spec import command_of
from arena.sources.spec import BotSpec, split_command
from arena.sources.version import check_version, fix_version
from protocol.client import Client, MatchFailed
from protocol.errors import ArenaError
from protocol.params import Param, Params, check_params, defaults
from protocol.records import BotInfo, Entrant, GameSpec

MAX_OUTPUT = 2**24
"""Only the last so many bytes of each of a referee's streams are kept."""
KEPT_FAILURES = 1000


class KnownBot(NamedTuple):
    spec: BotSpec
    command: BotCommand
    params: dict[str, Param]


class RefereeLauncher(Launcher):
    """While it is open, the client's matches are played by the referee, ``workers`` at once."""

    def __init__(
        self, client: Client, game: GameSpec, referee: BotSpec, *, workers: int | None = None
    ) -> None:
        super().__init__(client, game, folder=Path(referee.folder) if referee.folder else None)
        if not isinstance(rules := plugins.make_game(game), ExternalGame):
            raise ArenaError(f"{game.name} is not played by a referee program.")
        fix_version(referee)
        self._referee = referee
        self._player = RefereeProgram(rules, command_of(referee), self, workers or cores())
        self._cores = asyncio.Semaphore(workers or cores())
        self._bots: dict[str, KnownBot] = {}
        self._strays = Strays()
        self._log = Log(self.context.logs, "referee")
        self._failures: dict[str, str] = {}

    async def __aenter__(self) -> Self:
        self._client.delegate = self._player.play
        return self

    async def start_spec(self, spec: BotSpec, label: str, legs: int, isolate: bool) -> StartedBot:
        """Check a bot and give it a name. Each game starts it anew, so it is always isolated."""
        fix_version(spec)
        check_version(spec)
        command = BotCommand(spec.target, split_command(spec.target))
        bot = KnownBot(spec, command, given_parameters(spec.declared, spec.options))
        command.fill(defaults(bot.params))
        used = placeholders(spec.target)
        for name, param in bot.params.items():
            if name not in used and (name in spec.options or not param.frozen):
                raise ArenaError(f"{name!r} would not reach {label}: it has no {{{name}}}.")
        self._bots[name := f"command-{len(self._bots) + 1}"] = bot
        player = StartedBot(spec, Entrant(name, label), BotInfo(name, 0, bot.params), [])
        self.bots.append(player)
        return player

    def explain(self, error: MatchFailed) -> str:
        """Return why a match failed. No bot has a standard error of its own to quote."""
        return self.with_details(str(error.run.error))

    def with_details(self, message: str) -> str:
        """Return a message about a game, with the command that repeats it and its output."""
        found = (details for key, details in self._failures.items() if message.endswith(key))
        return "\n".join([message, *itertools.islice(found, 1)])

    async def run(self, words: Sequence[str], seconds: float) -> Finished:
        streams = {1: bytearray(), 2: bytearray()}

        def keep(data: bytes, fd: int) -> None:
            streams[fd] += data
            del streams[fd][:-MAX_OUTPUT]

        status = None
        async with self._cores:
            with self._strays.marking() as marks, suppress(TimeoutError):
                async with asyncio.timeout(seconds):
                    status = await self.context.processes.run(words, keep, self._folder, marks)
        return Finished(status, *(each.decode(errors="replace") for each in streams.values()))

    def command(self, bot: str, values: Params) -> str:
        # The values have been to the arena and back, so only those within the ranges are passed on.
        spec, command, params = self._bots[bot]
        return command.fill(defaults(params) | check_params(spec.label, params, values))

    def check_versions(self, bots: Sequence[str]) -> None:
        for spec in (self._referee, *(self._bots[name].spec for name in set(bots))):
            check_version(spec)

    def note(self, summary: str, details: str) -> None:
        self._log.note(f"{summary}\n{details}")
        self._failures[summary] = details
        if len(self._failures) > KEPT_FAILURES:
            del self._failures[next(iter(self._failures))]

    async def _stop_all(self) -> None:
        try:
            await self._player.close()
        finally:
            await super()._stop_all()


def make_launcher(
    client: Client,
    game: GameSpec,
    referee: BotSpec | None,
    *,
    workers: int | None,
    patience: float,
    folder: Path | None = None,
    sandbox: Sandbox | None = None,
) -> Launcher:
    """Return the launcher that a game needs: its referee's, if it has one."""
    if referee and sandbox:
        raise ArenaError("a referee program starts its bots itself, so they cannot be sandboxed.")
    if referee:
        return RefereeLauncher(client, game, referee, workers=workers)
    if plugins.game_class(game).external:
        raise ArenaError("a referee program plays only in a match, a tournament or a tuning run.")
    return Launcher(
        client, game, workers=workers, patience=patience, folder=folder, sandbox=sandbox
    )
