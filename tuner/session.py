"""One sitting of a tuning run, new or resumed: start the bots, drive the run, write its files."""

import logging
from pathlib import Path

import msgspec

from arena.conditions.keywords import PathLike
from arena.conditions.match_spec import unpaired
from arena.conditions.pairing import legs
from arena.files.pictures import check_picture
from arena.files.writing import check_writable
from arena.formats.paramfile import holds_lines, write_values
from arena.plugins import make_game
from arena.processes.launcher import StartedBot
from arena.reports.tuning import games_of_phase, with_margin
from arena.runs.keywords import SittingKeywords
from arena.runs.plan import command_line
from arena.runs.result import Progress
from arena.runs.sitting import Sitting, closing
from arena.runs.stored import RunKind
from protocol.params import check_params
from protocol.records import Entrant, Status
from protocol.tuning import TuningStep, TuningSummary
from tuner.objective import Objective
from tuner.plan import SELF, START, TuningPlan, divide_raised
from tuner.plot import draw
from tuner.result import TuningResult, read_tuning
from tuner.run import Checkpoint, Tuning, make_search
from tuner.selection import choose_space

log = logging.getLogger("arena")


async def play(sitting: Sitting[TuningPlan], totals: list[int]) -> TuningResult:
    """Begin or resume a run. The totals are what its budget has been raised to, each time."""
    plan, bots, settings = sitting.plan, sitting.bots, sitting.settings
    budget, game = divide_raised(plan, totals), plan.match.game
    for keyword, check in (("out", check_writable), ("plot", check_picture)):
        if name := plan.keywords.get(keyword):
            check(_place_of(name, plan))
    async with sitting.executing(game) as execution:
        launcher, bots[0].declared = execution.launcher, plan.declared
        size = len(legs(make_game(game), plan.match.pairing, plan.players))
        isolate = plan.keywords.get("isolate")
        tuned, *rivals = await launcher.start_all(bots, legs=size, isolate=isolate)
        started = [tuned, *rivals]
        if plan.match.redeals is not None:
            plan.match.redeals += 1
        elif any(each.is_exposed for each in started) and not sitting.earlier:
            plan.match = unpaired(plan.match)
            budget = divide_raised(plan, totals)
            for each in started:
                del each.entrant.isolated[1:]
        for group in tuned.launched:
            group.may_crash = True
        if not sitting.earlier:
            _choose_axes(plan, tuned)
            plan.cluster_cores = await execution.cluster_cores()
        check_params(bots[0].label, tuned.info.params, plan.base)
        make_search(plan, budget)  # Wrong settings are refused before anything is stored.
        labels = iter(each.label for each in bots)
        names = [next(labels), *(n if n in (SELF, START) else next(labels) for n in plan.opponents)]
        detail = await sitting.open_run("tuning", f"{names[0]} v {', '.join(names[1:])}", game)
        bot = msgspec.structs.replace(tuned.entrant, params=plan.base)
        for rival in rivals:
            await launcher.seat(rival, plan.players - 1)
        pool = _pool(plan.opponents, bot, tuned, rivals)
        if any(each is None or each is bot for each in pool):
            await launcher.seat(tuned, plan.players)
        warned: set[str] = set()

        def tell(summary: TuningSummary) -> TuningResult:
            """Pass on the progress, and any warning that should not wait for the end."""
            result = TuningResult.of(summary, detail, plan.match.seed, settings)
            settings.progress(Progress(*games_of_phase(summary), _note(summary), result))
            for warning in summary.warnings if summary.phase != "done" else ():
                if warning not in warned and not settings.watch:
                    warned.add(warning)
                    log.warning("Warning: %s", warning)
            return result

        async def close(status: Status, error: str | None) -> None:
            """A run whose files could not be written is only stopped: resuming tries again."""
            if status == "failed" and tuning.summary.phase == "done":
                status, error = "stopped", None
            detail.run.status, detail.run.error = status, error
            await tuning.save(status=status, error=error)

        objective = Objective(execution, detail.run.id, plan.match, bot, pool, plan.players)
        objective.deals_once = isolate is not False and any(
            x.is_told or x.is_exposed for x in started
        )
        tuning = Tuning(plan, objective, detail.state, totals, tell, next(iter(tuned.logs), None))
        tuning.summary.bot, *tuning.summary.opponents = names
        tuning.summary.spellings = plan.spellings
        tuning.summary.logarithmic = [axis.label for axis in plan.axes if axis.log]
        tuning.summary.programs = {
            x.entrant.label: x.info.program for x in started if x.info.program
        }
        async with closing(close):
            await tuning.complete()
            await _write_files(sitting, tell(tuning.summary), totals)
        return tell(tuning.summary)


def _note(summary: TuningSummary) -> str:
    if summary.phase != "tuning":
        return "testing on fresh deals"
    if summary.curve:
        latest = summary.curve[-1]
        return f"gain about {with_margin(latest.mean, latest.stderr)} {summary.unit}"
    return f"iteration {summary.iterations}"


def _choose_axes(plan: TuningPlan, bot: StartedBot) -> None:
    only, freeze = (plan.keywords[key] or [] for key in ("only", "freeze"))
    space = choose_space(
        bot.spec.label,
        bot.info.params,
        bot.entrant.params,
        file=plan.keywords["params"],
        values_file=None if "params" in bot.info.params else bot.spec.options.get("params"),
        only=[only] if isinstance(only, str) else only,
        freeze=[freeze] if isinstance(freeze, str) else freeze,
    )
    plan.axes, plan.base = space.axes, space.base
    plan.spellings = space.spellings


async def _write_files(
    sitting: Sitting[TuningPlan], result: TuningResult, totals: list[int]
) -> None:
    plan, out = sitting.plan, sitting.plan.given["out"]
    if out and not result.improved and _holds_something(_place_of(out, plan)):
        form = "csv" if holds_lines(Path(out)) else "toml"
        where = {"arena": sitting.settings.arena, "db": sitting.settings.db}
        command = command_line(["export", str(result.id), "--format", form], SittingKeywords, where)
        how = f"For the new values, run: {command}"
        log.warning("Kept %s as it was, since the test did not show a gain. %s", out, how)
    elif out:
        about: dict[str, str | bool] = {
            "game": result.game,
            "bot": plan.entrants[0],
            "command": result.command_of(plan, totals),
            "gain": result.verdict,
            "improved": bool(result.improved),
        }
        write_values(_place_of(out, plan), result.file_values(), about)
        doubt = "" if result.improved else ", though the test did not show a gain"
        log.warning("Wrote %s%s. The bot's key params=%s loads it.", out, doubt, out)
    if plot := plan.given["plot"]:
        steps = msgspec.convert(await sitting.client.steps(result.id), list[TuningStep])
        draw(_place_of(plot, plan), result, steps)


def _place_of(output: PathLike, plan: TuningPlan) -> Path:
    """Outputs are named from where the run began."""
    return Path(output) if plan.folder in (None, Path.cwd()) else Path(plan.cwd, output)


def _holds_something(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


def _pool(
    names: list[str], bot: Entrant, tuned: StartedBot, rivals: list[StartedBot]
) -> list[Entrant | None]:
    """Return the opponents' entrants. One that is the bot at its start is made that very one."""
    pool: list[Entrant | None] = []
    for name in names:
        if name in (SELF, START):
            pool.append(None if name == SELF else bot)
            continue
        rival = rivals.pop(0).entrant
        values = {name: each.default for name, each in tuned.info.params.items()} | rival.params
        is_same = (rival.bot, values, rival.clock) == (bot.bot, bot.params, bot.clock)
        pool.append(bot if is_same else rival)
    return pool


async def _resume(sitting: Sitting[TuningPlan], games: int | None) -> TuningResult:
    plan, earlier = sitting.plan, sitting.earlier
    assert earlier is not None
    totals = msgspec.convert(earlier.state, Checkpoint).totals if earlier.state else []
    if games is not None and games != [plan.given["games"], *totals][-1]:
        totals.append(games)
    elif earlier.run.status == "finished":
        return read_tuning(earlier, sitting.settings)
    plan.match.timeout = sitting.settings.timeout or plan.match.timeout
    return await play(sitting, totals)


KIND = RunKind(TuningPlan, read_tuning, _resume)
