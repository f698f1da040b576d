"""One sitting of a tuning run, new or resumed: start the bots, drive the run, write its files."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import msgspec

from arena.conditions.pairing import legs
from arena.formats.paramfile import write_values
from arena.plugins import make_game
from arena.processes.launcher import StartedBot
from arena.runs.result import OnProgress, Progress
from arena.runs.settings import RunSettings
from arena.runs.stored import Resumption, RunKind
from arena.sources.referee_spec import read_referee
from arena.sources.spec import BotSpec
from protocol.client import Client
from protocol.errors import ArenaError, public_reason
from protocol.messages import Detail
from protocol.params import check_params
from protocol.records import Entrant, Status
from protocol.tuning import TuningStep, TuningSummary
from tuner.objective import Objective
from tuner.plan import SELF, START, TuningPlan, divide_raised, read_plan
from tuner.plot import draw
from tuner.report import progress_of
from tuner.result import TuningResult, read_tuning
from tuner.run import Checkpoint, Tuning, make_search
from tuner.space import Space

log = logging.getLogger("arena")

CLOSING_SECONDS = 0.5


@dataclass
class TuningSession:
    client: Client
    settings: RunSettings
    progress: OnProgress
    plan: TuningPlan
    bots: list[BotSpec]
    """The one to tune, and then the plan's rivals."""
    folder: Path = field(default_factory=Path)
    """Where the bots work, and the paths of the files to write start."""
    totals: list[int] = field(default_factory=list)
    """What the budget has been raised to, each time."""
    _warned: set[str] = field(default_factory=set)

    async def play(
        self, *, choose: Callable[[StartedBot], Space] | None = None, resume: int | None = None
    ) -> TuningResult:
        """Begin a run on the space that ``choose`` gives for the connected bot, or resume one."""
        plan, budget = self.plan, divide_raised(self.plan, self.totals)
        game, referee = plan.match.game, read_referee(plan.referee, self.folder)
        async with self.settings.launcher(self.client, game, self.folder, referee) as launcher:
            tuned = msgspec.structs.replace(self.bots[0], declared=plan.declared)
            size = len(legs(make_game(game), plan.match.pairing, plan.players))
            player, *rivals = await launcher.start_all([tuned, *self.bots[1:]], legs=size)
            for each in player.launched:
                each.may_crash = plan.avoid_failures
            if choose:
                space = choose(player)
                plan.axes, plan.base = space.axes, space.base
                plan.cluster_cores = await launcher.cluster.count() if launcher.cluster else 0
            check_params(self.bots[0].label, player.info.params, plan.base)
            make_search(plan, budget)  # Wrong settings are refused before anything is stored.
            labels = iter(each.label for each in self.bots)
            names = [
                next(labels),
                *(n if n in (SELF, START) else next(labels) for n in plan.opponents),
            ]
            detail = await self.client.open_run(
                "tuning",
                title=f"{names[0]} v {', '.join(names[1:])}",
                game=plan.match.game,
                recipe=msgspec.to_builtins(plan),
                resume=resume,
            )
            bot = msgspec.structs.replace(player.entrant, params=plan.base)
            for rival in rivals:
                await launcher.seat(rival, plan.players - 1)
            pool = _pool(plan.opponents, bot, player, rivals)
            if any(each is None or each is bot for each in pool):
                await launcher.seat(player, plan.players)
            objective = Objective(
                self.client, detail.run.id, plan.match, bot, pool, plan.players, plan.avoid_failures
            )
            show, output = partial(self._tell, detail), next(iter(player.logs), None)
            tuning = Tuning(plan, objective, detail.state, self.totals, show, output)
            tuning.summary.bot, *tuning.summary.opponents = names
            return await self._complete(tuning, detail)

    async def _complete(self, tuning: Tuning, detail: Detail) -> TuningResult:
        """Write the files before closing the run: if that fails, ``resume`` can try it again."""
        try:
            await tuning.complete()
        except asyncio.CancelledError:
            await self._close(tuning, detail, "stopped")
            raise
        except ArenaError as error:
            await self._close(tuning, detail, "failed", public_reason(error))
            raise
        try:
            await self._write_files(tuning.summary, detail.run.id)
            await tuning.save(status="finished")
        except BaseException:
            await self._close(tuning, detail, "stopped")
            raise
        detail.run.status = "finished"
        return self._tell(detail, tuning.summary)

    async def _close(
        self, tuning: Tuning, detail: Detail, status: Status, error: str | None = None
    ) -> None:
        """An arena that cannot be told will stop the run itself, when the connection ends."""
        with suppress(ArenaError, TimeoutError):
            await asyncio.wait_for(tuning.save(status=status, error=error), CLOSING_SECONDS)
        detail.run.status, detail.run.error = status, error
        self._tell(detail, tuning.summary)

    async def _write_files(self, summary: TuningSummary, run: int) -> None:
        plan = self.plan
        if plan.out:
            raises = (f"arena resume last --games {total}" for total in self.totals)
            about: dict[str, str | bool] = {
                "game": summary.game,
                "bot": plan.bot,
                "command": " && ".join([plan.command, *raises]),
                "gain": summary.verdict,
                "improved": bool(summary.improved),
            }
            write_values(self.folder / plan.out, summary.params, about)
            doubt = "" if summary.improved else ", though the test did not show a gain"
            log.warning("Wrote %s%s. The bot's key params=%s loads it.", plan.out, doubt, plan.out)
        if plan.plot:
            steps = msgspec.convert(await self.client.steps(run), list[TuningStep])
            draw(self.folder / plan.plot, summary, steps)

    def _tell(self, detail: Detail, summary: TuningSummary) -> TuningResult:
        """Pass on the progress, and any warning that should not wait for the end."""
        result = TuningResult.of(summary, detail, self.plan.match.seed, self.settings)
        self.progress(Progress(*progress_of(summary), result))
        for warning in summary.warnings if summary.phase != "done" else ():
            if warning not in self._warned and not self.settings.watch:
                self._warned.add(warning)
                log.warning("Warning: %s", warning)
        return result


def _pool(
    names: list[str], bot: Entrant, player: StartedBot, rivals: list[StartedBot]
) -> list[Entrant | None]:
    """Return the opponents' entrants. One that is the bot at its start is made that very one."""
    pool: list[Entrant | None] = []
    for name in names:
        if name in (SELF, START):
            pool.append(None if name == SELF else bot)
            continue
        rival = rivals.pop(0).entrant
        values = {name: each.default for name, each in player.info.params.items()} | rival.params
        pool.append(bot if (rival.bot, values) == (bot.bot, bot.params) else rival)
    return pool


async def _resume(job: Resumption) -> TuningResult:
    plan = read_plan(job.detail.recipe)
    totals = msgspec.convert(job.detail.state, Checkpoint).totals if job.detail.state else []
    if job.games not in (None, [plan.games, *totals][-1]):
        totals.append(job.games)
    elif job.detail.run.status == "finished":
        return read_tuning(job.detail, job.settings)
    plan.match.timeout = job.settings.timeout or plan.match.timeout
    bots = job.bots([plan.bot, *plan.rivals])
    session = TuningSession(
        job.client, job.settings, job.progress, plan, bots, job.folder or Path(), totals
    )
    return await session.play(resume=job.detail.run.id)


KIND = RunKind(read_tuning, _resume)
