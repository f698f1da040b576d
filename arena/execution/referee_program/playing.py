"""Dealing a match's games to runs of the referee, and gathering them into sets."""

import asyncio
import os
from collections.abc import AsyncGenerator, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from weakref import WeakSet

import msgspec

from arena import plugins
from arena.bridges.transcript import ERRORS, RECEIVED, SENT, Transcript
from arena.conditions.pairing import Seeds, legs, planned_deals
from arena.execution.base import Execution
from arena.execution.referee_program.bots import CommandLauncher
from arena.execution.referee_program.output import Outcome, read_outcome
from arena.execution.referee_program.repeating import RECIPE_KEY, RefereeCall
from arena.files.excerpts import last_lines, quoted
from arena.games.base import Deal
from arena.games.external import ExternalGame
from arena.processes.launcher import cores
from arena.processes.strays import Strays
from arena.sources.commands import join_command
from arena.sources.games import command_of
from arena.sources.spec import RefereeProgramSpec
from arena.stats.seed_use import REPLAYED_SETS, lead_of
from arena.tasks import running
from protocol.client import Client, Delegate
from protocol.errors import ArenaError
from protocol.messages import Detail
from protocol.records import Forfeit, GameRecord, GameSpec, MatchSpec, RefereeReport, SetRecord

SUBMIT_SECONDS = 0.5
QUOTED_LINES = 15
MAX_OUTPUT = 2**24
"""Only the last so many bytes of each of a referee's streams are kept."""


class Finished(NamedTuple):
    """A process that has ended, or been ended."""

    status: int | None
    """None if it ran out of time."""
    output: bytearray
    errors: bytearray


@dataclass
class DealtSet:
    number: int
    deal: Deal
    commands: list[str]
    """By entrant."""
    seatings: list[tuple[int, ...]]
    """Those of its legs, and then the first again if that is to be replayed."""
    legs: int
    outcomes: dict[int, Outcome] = field(default_factory=dict)


class ByRefereeProgram(Execution):
    """Runs the program for each game, so many at once."""

    launcher: CommandLauncher

    def __init__(
        self, client: Client, game: GameSpec, referee: RefereeProgramSpec, workers: int | None
    ) -> None:
        super().__init__(client, CommandLauncher(client, game))
        if not isinstance(rules := plugins.make_game(game), ExternalGame):
            raise ArenaError(f"{game.name} is not played by a referee program.")
        referee.fixed = referee.version
        self._game, self._referee, self._command = rules, referee, command_of(referee)
        self._folder, self._workers = referee.path(), workers or cores()
        self._cores = asyncio.Semaphore(self._workers)
        self._strays = Strays()
        self._has_run: set[str] = set()
        self._tasks: WeakSet[asyncio.Task[None]] = WeakSet()

    async def play(self, match: MatchSpec, **how: Any) -> Detail:
        if how.get("recipe") and not match.trials:
            bots = [self.launcher.command(entrant, {}) for entrant in match.bots]
            folder = str(self._folder.absolute())
            call = RefereeCall(self._referee.words, self._command.directory, folder, bots)
            how["recipe"] = how["recipe"] | {RECIPE_KEY: msgspec.to_builtins(call)}
        return await super().play(match, **how)

    def delegate(self, match: MatchSpec) -> Delegate:
        return self._results

    async def aclose(self) -> None:
        """End the games that are still being played."""
        async with running(*self._tasks):
            pass

    async def _results(self, match: MatchSpec, first: int) -> AsyncGenerator[list[SetRecord], None]:
        """Yield a match's sets from a number on, as they are finished."""
        games = (
            (each, leg) for each in self._sets(match, first) for leg in range(len(each.seatings))
        )
        finished: list[SetRecord] = []

        async def work() -> None:
            for dealt, leg in games:
                dealt.outcomes[leg] = await self._play_game(dealt, leg, match)
                if len(dealt.outcomes) == len(dealt.seatings):
                    finished.append(_record(dealt))

        async with running(*(work() for _ in range(self._workers))) as tasks:
            self._tasks.update(working := set(tasks))
            while working:
                done, working = await asyncio.wait(
                    working, timeout=SUBMIT_SECONDS, return_when="FIRST_EXCEPTION"
                )
                if finished:
                    # Checked after the games, so that no set of another version is ever counted.
                    self._check_versions(match)
                    batch, finished[:] = finished[:], []
                    yield batch
                for task in done:
                    task.result()

    def _check_versions(self, match: MatchSpec) -> None:
        bots = {entrant.bot: self.launcher.known[entrant.bot].spec for entrant in match.bots}
        for name, spec in {"": self._referee, **bots}.items():
            spec.check_version(starting=name not in self._has_run)
            self._has_run.add(name)

    def _sets(self, match: MatchSpec, first: int) -> Iterator[DealtSet]:
        assert match.seed is not None
        seeds, players = Seeds(match.seed), len(match.bots)
        changes = [trial.params for trial in match.trials] or [[{} for _ in match.bots]]
        commands = [list(map(self.launcher.command, match.bots, each)) for each in changes]
        for number, deal_number, trial in planned_deals(match, first):
            seating = seeds.seating(self._game, match, deal_number)
            seatings = [leg.seats for leg in legs(self._game, match.pairing, players, *seating)]
            early = match.tests_seed and match.first_deal + number < REPLAYED_SETS
            again = seatings[:1] if early and self._game.seeded else []
            deal = seeds.deal(self._game, deal_number, players)
            yield DealtSet(number, deal, commands[trial], seatings + again, len(seatings))

    async def _play_game(self, dealt: DealtSet, leg: int, match: MatchSpec) -> Outcome:
        seconds, name = match.timeout, match.leg_name(dealt.number, leg % dealt.legs)
        labels = [match.bots[entrant].label for entrant in dealt.seatings[leg]]
        bots = [dealt.commands[entrant] for entrant in dealt.seatings[leg]]
        seed = dealt.deal["seed"]
        words = self._command.fill(seed, bots)
        finished = await self._run(words, seconds, name)
        try:
            outcome = self._read(finished, len(bots), seconds)
        except ArenaError as error:
            summary = f"{error}. That game, with seed {seed}, counts for nobody."
            players = f"It was {name}: {' v '.join(labels)}."
            self.launcher.note(summary, f"{players}\n{_details(words, finished)}")
            raise ArenaError(summary) from None
        for seat in (seat for seat, failed in enumerate(outcome.failed) if failed):
            details = f"It was {name}.\n{_details(words, finished)}"
            self.launcher.note(_failure(seat, seed), details, labels[seat])
        return outcome

    async def _run(self, words: Sequence[str], seconds: float, leg_name: str) -> Finished:
        """Run the referee for at most so long, once a core is free."""
        context, streams = self.launcher.context, {1: bytearray(), 2: bytearray()}
        transcript = Transcript("referee", context.transcript)
        transcript.leg_name, status = leg_name, None

        def keep(data: bytes, fd: int) -> None:
            transcript.add(RECEIVED if fd == 1 else ERRORS, data)
            streams[fd] += data
            del streams[fd][:-MAX_OUTPUT]

        async with self._cores:
            transcript.add(SENT, os.fsencode(f"{join_command(words)}\n"))
            with self._strays.marking() as marks, suppress(TimeoutError):
                async with asyncio.timeout(seconds):
                    status = await context.processes.run(words, keep, self._folder, marks)
        return Finished(status, *streams.values())

    def _read(self, finished: Finished, players: int, seconds: float) -> Outcome:
        if finished.status is None:
            raise ArenaError(f"the referee did not end within {seconds:g} s (see --timeout)")
        if finished.status < 0:
            raise ArenaError(f"the referee was ended by signal {-finished.status}")
        if finished.status:
            raise ArenaError(f"the referee exited with status {finished.status}")
        try:
            return read_outcome(finished.output.decode("utf-8-sig", "replace"), self._game, players)
        except ArenaError as error:
            raise ArenaError(f"cannot use the referee's output: {error}") from None


def _record(dealt: DealtSet) -> SetRecord:
    games = []
    for leg, seats in enumerate(dealt.seatings[: dealt.legs]):
        payoffs, failed, scores, tags = dealt.outcomes[leg]
        forfeits = [
            Forfeit(seat, 0, "error", _failure(seat, dealt.deal["seed"]))
            for seat in range(len(seats))
            if failed[seat]
        ]
        report = RefereeReport(scores, tags=tags if any(tags) else None)
        if leg == 0 and (again := dealt.outcomes.get(dealt.legs)) and not any(again.failed):
            report.replayed_lead = lead_of(again.payoffs, again.scores)
        games.append(
            GameRecord(seats, dealt.deal, [], payoffs, forfeits=forfeits or None, report=report)
        )
    return SetRecord(dealt.number, games)


def _failure(seat: int, seed: int) -> str:
    return f"the referee reported its failure as player {seat + 1}, with seed {seed}"


def _details(words: Sequence[str], finished: Finished) -> str:
    """Return the command that repeats a game, and how its output ends."""
    lines = ["This repeats the game:", f"  {join_command(words)}"]
    for name, said in [("output", finished.output), ("error", finished.errors)]:
        last = quoted(last_lines(said, QUOTED_LINES))
        lines.append(f"The referee's standard {name} {'ends:' if last else 'was empty.'}{last}")
    return "\n".join(lines)
