"""Dealing a match's games to runs of the referee, and gathering them into sets."""

import asyncio
from collections.abc import AsyncGenerator, Awaitable, Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from arena.conditions.pairing import Seeds, legs
from arena.execution.referee_program.output import Outcome, read_outcome
from arena.games.base import Deal
from arena.games.external import ExternalGame
from arena.sources.commands import RefereeCommand, join_command
from arena.stats.seed_use import REPLAYED_SETS, lead_of
from protocol.errors import ArenaError, printable
from protocol.params import Params
from protocol.records import Forfeit, GameRecord, MatchSpec, RefereeReport, SetRecord

SUBMIT_SECONDS = 0.5
QUOTED_LINES = 15


class Finished(NamedTuple):
    """A process that has ended, or been ended."""

    status: int | None
    """None if it ran out of time."""
    output: str
    errors: str


class Programs(Protocol):
    """The user's side: what starts the referee, and knows the bots."""

    async def run(self, words: Sequence[str], seconds: float, leg_name: str) -> Finished:
        """Run a program for at most so long, once a core is free."""

    def command(self, bot: str, values: Params) -> str:
        """Return the command of the bot that a match names, with these of its values changed."""

    def check_versions(self, bots: Sequence[str]) -> None:
        """Raise if the referee or one of these bots has changed since the run began."""

    def note(self, summary: str, details: str, bot: str | None = None) -> None:
        """Keep the details of a failure, which are for the user and not for the arena."""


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


class RefereeProgram:
    """Plays matches through one referee. Its ``play`` is a client's delegate."""

    def __init__(
        self, game: ExternalGame, command: RefereeCommand, programs: Programs, workers: int
    ) -> None:
        self._game, self._command, self._programs, self._workers = game, command, programs, workers
        self._tasks: set[asyncio.Task[None]] = set()

    async def play(self, match: MatchSpec, first: int) -> AsyncGenerator[list[SetRecord], None]:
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

        tasks = running = {self._start(work) for _ in range(self._workers)}
        try:
            while running:
                done, running = await asyncio.wait(
                    running, timeout=SUBMIT_SECONDS, return_when="FIRST_EXCEPTION"
                )
                if finished:
                    # Checked after the games, so that no set of another version is ever counted.
                    self._programs.check_versions([entrant.bot for entrant in match.bots])
                    batch, finished[:] = finished[:], []
                    yield batch
                for task in done:
                    task.result()
        finally:
            await _end(tasks)

    async def close(self) -> None:
        """End the games that are still being played."""
        await _end(set(self._tasks))

    def _start(self, work: Callable[[], Awaitable[None]]) -> asyncio.Task[None]:
        task = asyncio.ensure_future(work())
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    def _sets(self, match: MatchSpec, first: int) -> Iterator[DealtSet]:
        assert match.seed is not None
        seeds, players = Seeds(match.seed), len(match.bots)
        for number, (deal_number, commands) in enumerate(self._plan(match)):
            if number >= first:
                seating = seeds.seating(self._game, match, deal_number)
                seatings = [leg.seats for leg in legs(self._game, match.pairing, players, *seating)]
                early = match.tests_seed and match.first_deal + number < REPLAYED_SETS
                again = seatings[:1] if early and self._game.seeded else []
                deal = seeds.deal(self._game, deal_number, players)
                yield DealtSet(number, deal, commands, seatings + again, len(seatings))

    def _plan(self, match: MatchSpec) -> Iterator[tuple[int, list[str]]]:
        """Yield each set's deal number, and its entrants' commands."""
        trials: list[tuple[Sequence[int], list[Params]]] = [
            (t.deals, t.params) for t in match.trials
        ]
        usual = range(match.first_deal, match.first_deal + match.sets)
        for deals, params in trials or [(usual, [{} for _ in match.bots])]:
            commands = [
                self._programs.command(entrant.bot, entrant.params | values)
                for entrant, values in zip(match.bots, params)
            ]
            yield from ((deal, commands) for deal in deals)

    async def _play_game(self, dealt: DealtSet, leg: int, match: MatchSpec) -> Outcome:
        seconds, name = match.timeout, match.leg_name(dealt.number, leg % dealt.legs)
        labels = [match.bots[entrant].label for entrant in dealt.seatings[leg]]
        bots = [dealt.commands[entrant] for entrant in dealt.seatings[leg]]
        seed = dealt.deal["seed"]
        words = self._command.fill(seed, bots)
        finished = await self._programs.run(words, seconds, name)
        try:
            outcome = self._read(finished, len(bots), seconds)
        except ArenaError as error:
            summary = f"{error}. That game, with seed {seed}, counts for nobody."
            players = f"It was {name}: {' v '.join(labels)}."
            self._programs.note(summary, f"{players}\n{_details(words, finished)}")
            raise ArenaError(summary) from None
        for seat in (seat for seat, failed in enumerate(outcome.failed) if failed):
            details = f"It was {name}.\n{_details(words, finished)}"
            self._programs.note(_failure(seat, seed), details, labels[seat])
        return outcome

    def _read(self, finished: Finished, players: int, seconds: float) -> Outcome:
        if finished.status is None:
            raise ArenaError(f"the referee did not end within {seconds:g} s (see --timeout)")
        if finished.status < 0:
            raise ArenaError(f"the referee was ended by signal {-finished.status}")
        if finished.status:
            raise ArenaError(f"the referee exited with status {finished.status}")
        try:
            return read_outcome(finished.output, self._game, players)
        except ArenaError as error:
            raise ArenaError(f"cannot use the referee's output: {error}") from None


async def _end(tasks: set[asyncio.Task[None]]) -> None:
    for task in tasks:
        if not task.cancelling():
            task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)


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
    for name, text in [("output", finished.output), ("error", finished.errors)]:
        last = [line for line in text.expandtabs().splitlines() if line.strip()][-QUOTED_LINES:]
        lines.append(f"The referee's standard {name} {'ends:' if last else 'was empty.'}")
        lines += [f"  | {printable(line, 600)}" for line in last]
    return "\n".join(lines)
