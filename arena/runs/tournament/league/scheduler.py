"""Playing a league: a round of tables is chosen, stored, played and counted, and then the next."""

import asyncio
import itertools
import logging
import time
from collections.abc import Callable, Sequence
from dataclasses import replace as with_fields
from random import Random

import msgspec
import numpy as np
from msgspec.structs import replace

from arena.conditions.match_spec import unpaired
from arena.conditions.pairing import legs
from arena.execution.base import Execution
from arena.plugins import make_game
from arena.runs.sitting import closing
from arena.runs.tournament.entrants import CannotPlay, for_each, play_seated
from arena.runs.tournament.league.admission import Admission
from arena.runs.tournament.league.processes import KeptProcesses
from arena.runs.tournament.league.record import (
    SEATED,
    LeagueRecord,
    LeagueState,
    Table,
    TableScores,
)
from arena.runs.tournament.league.standings import LeagueStandings
from arena.runs.tournament.plan import Tournament, TournamentPlan
from arena.runs.tournament.scheduler import SAVE_SECONDS, matches_at_once
from arena.stats.matchmaking import SHORTEST, choose_round
from arena.tasks import first_to_end
from protocol.messages import Detail
from protocol.records import Run, SetScore, Status

log = logging.getLogger("arena")

FOLLOWING_SECONDS = 20.0
"""About the longest round of a league that follows its files, since a newcomer waits for it."""


class LeagueScheduler:
    """One sitting of a league."""

    def __init__(
        self,
        execution: Execution,
        plan: TournamentPlan,
        now: Tournament,
        opened: Detail,
        show: Callable[[int, int, Run], None],
    ) -> None:
        self._execution, self._client, self._show = execution, execution.client, show
        self._template, self._run, self._timed = plan.match, opened.run, time.monotonic()
        self._state = msgspec.convert(opened.state or {}, LeagueState, str_keys=True)
        self._record = record = LeagueRecord(now, make_game(plan.match.game), self._state)
        self._legs = {n: len(legs(record.game, plan.match.pairing, n)) for n in now.sizes}
        self._entrants = KeptProcesses(execution.launcher, plan.match.game.name)
        self._admission = Admission(record, self._entrants, plan)
        self._standings = LeagueStandings(record)
        self._changed, self._saving = asyncio.Event(), asyncio.Lock()
        self._live: dict[int, int] = {}
        """How many games each running match has finished."""
        self._pace = 0.0
        """Games a second, in the last round."""

    async def play(self, read: Callable[[], Tournament] | None) -> Run:
        """Play the open run, and close it. If it can ``read`` its file again, it never ends."""
        async with closing(self._save):
            await self._admission.begin()
            following = [self._admission.follow(read, self._note_change)] if read else []
            await first_to_end(self._play_rounds(bool(read)), self._keep_saving(), *following)
        return self._run

    async def _note_change(self) -> None:
        self._changed.set()
        await self._save()

    async def _save(self, status: Status = "running", error: str | None = None) -> None:
        async with self._saving:
            now = time.monotonic()
            self._state.seconds, self._timed = self._state.seconds + now - self._timed, now
            summary = self._standings.summary(whole=status != "running")
            self._run = await self._client.save_run(
                self._run.id,
                msgspec.to_builtins(summary),
                state=msgspec.to_builtins(self._record.checkpoint(), str_keys=True),
                status=status,
                error=error,
            )
        self._show(summary.games + sum(self._live.values()), self._record.total, self._run)

    async def _keep_saving(self) -> None:
        while True:
            began = time.monotonic()
            self._standings.rate()
            # A large league's ratings take time, which the games need more.
            pause = max(SAVE_SECONDS, 200 * (time.monotonic() - began))
            # While it waits for versions, only a request shows that its arena has gone.
            await (self._save() if self._state.tables else self._client.bots())
            await asyncio.sleep(pause)

    async def _play_rounds(self, follows: bool) -> None:
        state, plan = self._state, self._record.plan
        stored = await self._client.runs(parent=self._run.id, limit=len(state.tables) or 1)
        matches = {x.id: (await self._client.run(x.id)).match for x in stored}
        begun = {match.first_deal: run for run, match in matches.items() if match}
        while True:
            games, began = state.games, time.monotonic()
            await for_each(
                [table for table in state.tables if not table.is_counted],
                lambda table: self._meet(table, begun.pop(table.first_deal, None)),
                matches_at_once(plan, self._record.entries.values(), max(self._legs.values())),
            )
            self._pace = (state.games - games) / (time.monotonic() - began or 1) or self._pace
            self._changed.clear()
            self._choose(follows)
            if not (state.tables or follows):
                return
            await self._save()
            if not state.tables:
                log.warning("Waiting for new versions: %s", self._standings.why_idle())
                await self._entrants.stop_idle()
                await self._changed.wait()

    def _choose(self, follows: bool) -> None:
        """Replace the round that has been played with the next, if there is to be one."""
        record, state, standings = self._record, self._state, self._standings
        rated, fit = standings.rate()
        field = [at for at, bot in enumerate(rated) if record.versions[bot].state in SEATED]
        sizes = [size for size in record.plan.sizes if size <= len(field)]
        left, state.tables = record.total - state.games, []
        if not sizes or left <= 0 or (record.plan.aim == "best" and standings.best is not None):
            return
        if follows:
            left = min(
                left, max(SHORTEST * max(self._legs.values()), int(self._pace * FOLLOWING_SECONDS))
            )
        # What matters is the order of the contenders, and whether each has passed its forerunners.
        names = np.array([record.versions[bot].name for bot in rated])
        contends, seated = (np.isin(range(len(rated)), x) for x in (standings.contenders, field))
        compared = np.outer(contends, contends)
        if record.plan.aim == "ranking":
            compared |= np.outer(contends, seated) & (names[:, None] == names)
        compared = (compared | compared.T) & ~np.eye(len(rated), dtype=bool) & ~fit.spent
        if not compared.any():
            return
        sought = standings.contenders if record.plan.aim == "best" else []
        turns = itertools.islice(itertools.cycle(sizes), state.round % len(sizes), None)
        most = -(-left // max(self._legs[size] for size in sizes))
        for table, sets in choose_round(fit, compared * 1.0, field, turns, most, sought).items():
            # Seats only rotate within a match, so neighbours must change between matches.
            order = Random(state.deals).sample(table, len(table))
            state.tables.append(Table([rated[at] for at in order], sets, state.deals))
            # Where cards are hidden, a match that cannot be paired takes a deal for each game.
            state.deals += sets * (self._legs[len(table)] if record.game.hidden else 1)
        state.round += 1

    async def _meet(self, table: Table, begun: int | None) -> None:
        """Play a table and count it. ``begun`` is its match, if a kill or a stop cut that short."""
        record = self._record
        run = (await self._client.run(begun)).run if begun else None
        is_wanted = all(record.versions[bot].state in SEATED for bot in table.bots)
        if self._changed.is_set() and not run and table is not self._state.tables[0]:
            return  # The next round will seat the newcomer first.
        scores = TableScores(len(table.bots), record.game.win_loss)
        if is_wanted and not (run and (run.status == "finished" or run.culprit is not None)):
            run = await self._match(table, None if run else scores, begun) or run
        if run and run.culprit is not None:
            scores = TableScores(len(table.bots), record.game.win_loss)
        elif run and begun:
            async for each in self._client.sets(run.id):
                scores.add_records([each])
        if run:
            record.count(table, run, scores)

    async def _match(
        self, table: Table, scores: TableScores | None, resume: int | None
    ) -> Run | None:
        """Return the match, unless it could not begin. A bot that fails is withdrawn."""
        record = self._record
        versions = [record.versions[bot] for bot in table.bots]
        labels = [version.short_label for version in versions]
        entries = [with_fields(record.entries[x], name=name) for x, name in zip(table.bots, labels)]
        each_set, by_records = self._legs[len(labels)], bool(scores and scores.needs_records)

        def progress(run: Run, sets: Sequence[SetScore]) -> None:
            self._live[table.first_deal] += len(sets) * each_set
            if scores and not by_records:
                scores.add_scores(sets)

        self._live[table.first_deal] = 0
        try:
            async with self._entrants.seated(entries, each_set) as bots:
                spec = replace(
                    self._template,
                    bots=[replace(bot.entrant, label=name) for bot, name in zip(bots, labels)],
                    sets=table.sets,
                    first_deal=table.first_deal,
                    tests_seed=not (record.game.external and table.first_deal),
                )
                if any(bot.is_exposed for bot in bots):
                    spec, each_set = unpaired(spec), 1
                recipe = {"versions": {x.label: x.digest for x in versions}}
                return await play_seated(
                    self._execution,
                    spec,
                    parent=self._run.id,
                    recipe=recipe,
                    resume=resume,
                    progress=progress,
                    records=scores.add_records if scores and by_records else None,
                )
        except CannotPlay as failure:
            for bot, label in zip(table.bots, labels):
                if label in failure.reasons and record.versions[bot].state != "failed":
                    record.withdraw(bot, failure.reasons[label])
                    log.warning("Withdrawn: %s", failure.reasons[label])
            return failure.run
        finally:
            del self._live[table.first_deal]
