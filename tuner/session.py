"""What ``tune`` and ``resume`` do: start the bots, drive the run, and hand over its result."""

import asyncio
from collections.abc import Callable, Sequence
from contextlib import suppress

import msgspec

from arena.cli.output import progress_bar, warn
from arena.cli.venue import Venue
from arena.formats.paramfile import write_values
from arena.launch.launcher import Player
from arena.launch.sources import source_digests
from protocol.client import Client
from protocol.errors import ArenaError
from protocol.messages import Detail
from protocol.params import check_params
from protocol.records import Entrant, Status
from protocol.tuning import TuningStep, TuningSummary
from tuner.objective import Objective
from tuner.plan import SELF, START, TuningPlan, divide
from tuner.plot import draw
from tuner.report import progress, report
from tuner.run import Tuning, make_search
from tuner.space import Space

CLOSING_SECONDS = 0.5


async def conduct(
    venue: Venue,
    client: Client,
    plan: TuningPlan,
    as_json: bool,
    *,
    choose: Callable[[Player], Space] | None = None,
    resume: int | None = None,
) -> None:
    """Begin a run on the space that ``choose`` gives for the connected bot, or resume one."""
    budget = divide(plan)
    async with venue.launcher(client, plan.match.game) as launcher:
        player, *rivals = await launcher.start_all([plan.bot, *plan.rivals])
        if choose:
            space = choose(player)
            plan.axes, plan.base = space.axes, space.base
            plan.sources = source_digests([plan.bot, *plan.rivals])
        check_params(plan.bot, player.info.params, plan.base)
        make_search(plan, budget)  # Wrong settings are refused before anything is stored.
        detail = await client.open_run(
            "tuning",
            title=f"{plan.bot} v {', '.join(plan.opponents)}",
            game=plan.match.game,
            recipe=msgspec.to_builtins(plan),
            resume=resume,
        )
        bot = msgspec.structs.replace(player.entrant, params=plan.base)
        pool = _pool(plan.opponents, bot, player, rivals)
        objective = Objective(client, detail.run.id, plan.match, bot, pool, plan.players)
        with progress_bar("games", hidden=venue.watch) as bar:
            tuning = Tuning(plan, budget, objective, detail.state, _display(bar, venue.watch))
            try:
                await tuning.complete()
            except asyncio.CancelledError:
                await _close(tuning, "stopped")
                detail.run.status = "stopped"
            except ArenaError as error:
                await _close(tuning, "failed", str(error))
                raise
        detail.run.summary, detail.recipe = map(msgspec.to_builtins, (tuning.summary, plan))
        if detail.run.status == "stopped":
            report(detail, as_json)
            raise asyncio.CancelledError
        await _hand_over(tuning, detail, as_json)


def _pool(
    names: Sequence[str], bot: Entrant, player: Player, rivals: list[Player]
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


def _display(
    bar: Callable[[float, float, str], None], quiet: bool
) -> Callable[[TuningSummary], None]:
    warned: set[str] = set()

    def show(summary: TuningSummary) -> None:
        bar(*progress(summary))
        for warning in summary.warnings:
            if warning not in warned and not quiet:
                warned.add(warning)
                warn(f"Warning: {warning}")

    return show


async def _close(tuning: Tuning, status: Status, error: str | None = None) -> None:
    """An arena that cannot be told will stop the run itself, when the connection ends."""
    with suppress(ArenaError, TimeoutError):
        await asyncio.wait_for(tuning.save(status=status, error=error), CLOSING_SECONDS)


async def _hand_over(tuning: Tuning, detail: Detail, as_json: bool) -> None:
    """Write the files, then close the run: if writing fails, ``resume`` can try it again."""
    plan, summary = tuning.plan, tuning.summary
    detail.run.status = "stopped"
    try:
        if plan.out:
            about = {"game": summary.game, "bot": plan.bot, "command": plan.command}
            write_values(plan.out, summary.params, about | {"gain": summary.verdict})
        if plan.plot:
            steps = await tuning.objective.client.steps(detail.run.id)
            draw(plan.plot, summary, msgspec.convert(steps, list[TuningStep]))
        await tuning.save(status="finished")
        detail.run.status, detail.run.summary = "finished", msgspec.to_builtins(summary)
    finally:
        report(detail, as_json)
    if plan.out:
        warn(f"Wrote {plan.out}. The bot's key params={plan.out} loads it.")
