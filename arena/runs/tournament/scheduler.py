"""Playing a tournament's missing matches, and withdrawing the bots that cannot play."""

import asyncio
import logging
import time
from collections.abc import Callable, Collection, Sequence

import msgspec
from msgspec.structs import replace

from arena.conditions.match_spec import unpaired
from arena.conditions.pairing import Seeds, legs
from arena.execution.base import Execution
from arena.plugins import make_game
from arena.processes.launcher import StartedBot
from arena.runs.sitting import closing
from arena.runs.tournament.draw import Draw, Matchup
from arena.runs.tournament.entrants import CannotPlay, EntrantProcesses, for_each, play_seated
from arena.runs.tournament.plan import Entry, Tournament, TournamentState, Withdrawal
from arena.runs.tournament.record import MatchScores, TournamentRecord
from arena.runs.tournament.standings import summarise
from arena.tasks import running
from protocol.errors import ArenaError
from protocol.records import MatchSpec, Run, SetScore, Status
from protocol.summaries import summary_of
from protocol.tournaments import TournamentSummary

log = logging.getLogger("arena")

AT_ONCE = 2
"""Matches at a time, so that one plays while the next one's bots start."""
MANY_PROCESSES = 16
"""A match that needs more processes than this plays alone."""
SAVE_SECONDS = 1.0


def matches_at_once(plan: Tournament, entries: Collection[Entry], legs: int) -> int:
    is_large = any(entry.isolate for entry in entries) and plan.sizes[-1] * legs > MANY_PROCESSES
    is_timed = plan.match.clock or any(entry.bot.clock for entry in entries)
    return 1 if is_timed or is_large else AT_ONCE


class TournamentScheduler:
    """One sitting of a tournament: first ``admit``, then ``play``."""

    def __init__(self, execution: Execution, record: TournamentRecord, match: MatchSpec) -> None:
        self._execution, self._client = execution, execution.client
        self._record, self._plan, self._template = record, record.plan, match
        self._game = make_game(self._plan.match.game)
        self._legs = len(legs(self._game, self._plan.match.pairing, self._plan.seats))
        self._entrants = EntrantProcesses(execution.launcher, self._plan.match.game.name)
        self._round = 0
        self._seed_tested = bool(record.results)
        self._live: dict[Matchup, int] = {}
        """How many games each running match has finished."""
        self._began = time.monotonic()

    async def admit(self) -> None:
        """Try the bots that are yet to play. If one of ours fails, the file is at fault."""
        record = self._record
        known = {name for matchup in record.results for name in matchup}

        async def try_out(entry: Entry) -> None:
            try:
                if entry.name not in record.withdrawn and entry.name not in known:
                    async with self._entrants.seated([entry]):
                        pass
            except CannotPlay as failure:
                if entry.stateless:
                    reason = failure.reasons[entry.name]
                    raise ArenaError(f"{self._plan.path.name}: {reason}") from None
                self._withdraw(failure)

        ours_first = sorted(self._plan.entries.values(), key=lambda entry: not entry.stateless)
        await for_each(ours_first, try_out, 2 * AT_ONCE)

    async def play(self, run: Run, show: Callable[[int, int, Run], None]) -> Run:
        """Finish an open run, and close it. ``show`` gets the games done and planned."""
        if earlier := summary_of(run, TournamentSummary):
            self._began -= earlier.seconds

        async def save(status: Status, error: str | None = None) -> None:
            nonlocal run
            seconds, games = time.monotonic() - self._began, self._plan.match.sets * self._legs
            summary = summarise(self._record, self._draw(), self._game, seconds)
            state = TournamentState(self._record.withdrawals())
            run = await self._client.save_run(
                run.id,
                msgspec.to_builtins(summary),
                state=msgspec.to_builtins(state),
                status=status,
                error=error,
            )
            done = len(summary.matches) * games + sum(self._live.values())
            show(done, summary.planned_matches * games, run)

        async with closing(save), running(self._play_rounds(run.id)) as (rounds,):
            while not rounds.done():
                began = time.process_time()
                await save("running")
                # A large tournament's standings take time, which the games need more.
                pause = max(SAVE_SECONDS, 20 * (time.process_time() - began))
                await asyncio.wait([rounds], timeout=pause)
            rounds.result()
        return run

    def _draw(self) -> Draw:
        means = {matchup: result.means for matchup, result in self._record.results.items()}
        left = {name: each.round for name, each in self._record.withdrawn.items()}
        return Draw(self._plan, means, left, self._game.players[0])

    async def _play_rounds(self, parent: int) -> None:
        plan = self._plan

        async def meet(matchup: Matchup) -> None:
            for name in self._record.withdrawn.keys() & set(matchup):
                # An edit of the file may have changed the draw, so that it is met sooner.
                withdrawal = self._record.withdrawn[name]
                withdrawal.round = min(withdrawal.round, self._round)
                return
            try:
                entries = [plan.entries[name] for name in matchup]
                async with self._entrants.seated(entries, self._legs) as bots:
                    await self._match(matchup, bots, parent)
            except CannotPlay as failure:
                self._withdraw(failure)

        while (draw := self._draw()).pending:
            self._round = draw.round
            await for_each(
                draw.pending, meet, matches_at_once(plan, plan.entries.values(), self._legs)
            )

    async def _match(self, matchup: Matchup, bots: list[StartedBot], parent: int) -> None:
        plan, record = self._plan, self._record
        spec = replace(
            self._template,
            bots=[bot.entrant for bot in bots],
            tests_seed=not (self._game.external and self._seed_tested),
        )
        self._seed_tested = True
        if any(bot.is_exposed for bot in bots):  # It must not meet another match's deals either.
            own = Seeds(str(spec.seed)).secret(" ".join(plan.entries[x].key for x in matchup))
            spec = replace(unpaired(spec), seed=str(own))
        scores = MatchScores(matchup, plan.match.sets, spec.sets, record.openings)
        size = self._legs * plan.match.sets // spec.sets
        resume = record.unfinished.pop(matchup, None)

        def progress(run: Run, sets: Sequence[SetScore]) -> None:
            scores.add(sets)
            self._live[matchup] = self._live.get(matchup, 0) + len(sets) * size

        try:
            run = await play_seated(
                self._execution,
                spec,
                parent=parent,
                recipe=record.recipe(matchup),
                resume=resume,
                progress=progress,
            )
        finally:
            self._live.pop(matchup, None)
        if resume is None:
            record.results[matchup] = scores.result(run)
        else:
            await record.read(self._client, matchup, run)

    def _withdraw(self, failure: CannotPlay) -> None:
        for name, reason in failure.reasons.items():
            if name not in self._record.withdrawn:
                self._record.withdrawn[name] = Withdrawal(self._round, reason.partition("\n")[0])
                log.warning("Withdrawn: %s", reason)
