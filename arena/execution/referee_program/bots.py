"""Having sets played by a referee program, which starts its bots itself."""

import asyncio
import itertools
import os
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import msgspec

from arena import plugins
from arena.bridges.parameters import given_parameters
from arena.bridges.transcript import ERRORS, RECEIVED, SENT, Transcript
from arena.execution.base import Execution
from arena.execution.referee_program.playing import Finished, RefereeProgram
from arena.execution.referee_program.repeating import RECIPE_KEY, RefereeCall
from arena.games.external import ExternalGame
from arena.processes.building import build_bot
from arena.processes.launcher import Launcher, StartedBot, cores
from arena.processes.logs import Log
from arena.processes.strays import Strays
from arena.sources.commands import (
    PSYLEAGUE_DIR,
    BotCommand,
    join_command,
    placeholders,
    split_command,
)
from arena.sources.games import command_of
from arena.sources.spec import BotSpec, RefereeProgramSpec
from protocol.client import Client, Delegate, MatchFailed
from protocol.errors import ArenaError
from protocol.messages import Detail
from protocol.params import Param, Params, check_params, defaults
from protocol.records import BotInfo, Entrant, GameSpec, MatchSpec

MAX_OUTPUT = 2**24
"""Only the last so many bytes of each of a referee's streams are kept."""
KEPT_FAILURES = 1000


class KnownBot(NamedTuple):
    spec: BotSpec
    command: BotCommand
    params: dict[str, Param]


class CommandLauncher(Launcher):
    """Knows the bots' commands, and what the referee program has said of their failures."""

    def __init__(self, client: Client, game: GameSpec) -> None:
        super().__init__(client, game)
        self.known: dict[str, KnownBot] = {}
        self.failures: dict[str, str] = {}

    async def start_spec(
        self, spec: BotSpec, label: str, legs: int, isolate: bool | None
    ) -> StartedBot:
        """Check a bot and give it a name. Each game starts it anew, so it is always isolated."""
        await build_bot(spec, self.context.processes)
        version = spec.version.digest
        spec.check_version()
        command = BotCommand(spec.placed, split_command(spec.placed))
        bot = KnownBot(spec, command, given_parameters(spec.declared, spec.options))
        command.fill(defaults(bot.params))
        used = placeholders(spec.target)
        for name, param in bot.params.items():
            if name not in used and (name in spec.options or not param.frozen):
                raise ArenaError(f"{name!r} would not reach {label}: it has no {{{name}}}.")
        self.known[name := f"command-{len(self.known) + 1}"] = bot
        started = StartedBot(
            spec, Entrant(name, label, version=version), BotInfo(name, 0, bot.params), []
        )
        started.entrant.commit = spec.commit.short if spec.commit else None
        self.bots.append(started)
        return started

    def explain(self, error: MatchFailed) -> str:
        """Return why a match failed. No bot has a standard error of its own to quote."""
        return self.with_details(str(error.run.error))

    def with_details(self, message: str) -> str:
        """Return a message about a game, with the command that repeats it and its output."""
        found = (details for key, details in self.failures.items() if message.endswith(key))
        return "\n".join([message, *itertools.islice(found, 1)])


class ByRefereeProgram(Execution):
    """Runs the program for each game, so many at once."""

    launcher: CommandLauncher

    def __init__(
        self, client: Client, game: GameSpec, referee: RefereeProgramSpec, workers: int | None
    ) -> None:
        super().__init__(client, CommandLauncher(client, game))
        if not isinstance(rules := plugins.make_game(game), ExternalGame):
            raise ArenaError(f"{game.name} is not played by a referee program.")
        self._referee, self._folder = referee, referee.path()
        referee.fixed = referee.version
        self._program = RefereeProgram(rules, command_of(referee), self, workers or cores())
        self._cores = asyncio.Semaphore(workers or cores())
        self._strays = Strays()
        self._has_run: set[str] = set()

    async def play(self, match: MatchSpec, **how: Any) -> Detail:
        if how.get("recipe") and not match.trials:
            bots = [self.command(entrant.bot, entrant.params) for entrant in match.bots]
            folder = str(self._folder.absolute())
            call = RefereeCall(
                self._referee.words, self._referee.options.get("dir", PSYLEAGUE_DIR), folder, bots
            )
            how["recipe"] = how["recipe"] | {RECIPE_KEY: msgspec.to_builtins(call)}
        return await super().play(match, **how)

    def delegate(self, match: MatchSpec) -> Delegate:
        return self._program.play

    async def aclose(self) -> None:
        await self._program.close()

    async def run(self, words: Sequence[str], seconds: float, leg_name: str) -> Finished:
        streams = {1: bytearray(), 2: bytearray()}
        transcript = Transcript("referee", self.launcher.context.transcript)
        transcript.leg_name = leg_name

        def keep(data: bytes, fd: int) -> None:
            transcript.add(RECEIVED if fd == 1 else ERRORS, data)
            streams[fd] += data
            del streams[fd][:-MAX_OUTPUT]

        status, processes = None, self.launcher.context.processes
        async with self._cores:
            transcript.add(SENT, os.fsencode(f"{join_command(words)}\n"))
            with self._strays.marking() as marks, suppress(TimeoutError):
                async with asyncio.timeout(seconds):
                    status = await processes.run(words, keep, self._folder, marks)
        return Finished(status, *(each.decode(errors="replace") for each in streams.values()))

    def command(self, bot: str, values: Params) -> str:
        # The values have been to the arena and back, so only those within the ranges are passed on.
        spec, command, params = self.launcher.known[bot]
        return command.fill(defaults(params) | check_params(spec.label, params, values))

    def check_versions(self, bots: Sequence[str]) -> None:
        specs = {"": self._referee} | {name: self.launcher.known[name].spec for name in bots}
        for name, spec in specs.items():
            spec.check_version(starting=name not in self._has_run)
        self._has_run |= specs.keys()

    def note(self, summary: str, details: str, bot: str | None = None) -> None:
        context, text = self.launcher.context, f"{summary}\n{details}"
        if bot:
            text = f"{bot} forfeited a game: {summary}. {details}"
        Log(context.logs, "referee").note(text)
        if bot and not context.checking:
            context.show_fault(bot, text)
        (failures := self.launcher.failures)[summary] = details
        if len(failures) > KEPT_FAILURES:
            del failures[next(iter(failures))]
