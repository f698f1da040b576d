"""Beginning a tournament, or going on with one."""

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

import msgspec

from arena import plugins
from arena.conditions.pairing import match_seed
from arena.files.writing import check_writable, write_file
from arena.formats.standings import as_csv
from arena.runs.arguments import (
    ClockText,
    Count,
    Margin,
    PairingName,
    PathLike,
    Rule,
    Seconds,
    Seed,
    Switch,
    Text,
    checking,
)
from arena.runs.recipes import check_format, read_recipe
from arena.runs.result import OnProgress, Progress, SharedKeywords, read_shared
from arena.runs.settings import RunSettings
from arena.runs.stored import Resumption, RunKind
from arena.runs.tournament.file import read_plan
from arena.runs.tournament.plan import TournamentPlan
from arena.runs.tournament.recipe import (
    FORMAT,
    GAME_CLASS,
    TournamentRecipe,
    TournamentState,
    state_of,
)
from arena.runs.tournament.record import TournamentRecord
from arena.runs.tournament.result import TournamentResult, read_tournament
from arena.runs.tournament.scheduler import TournamentScheduler
from arena.sources.games import GivenGame
from arena.sources.spec import GivenBot
from arena.stats.caveats import of_dealing
from protocol.client import Client
from protocol.errors import ArenaError
from protocol.messages import Detail
from protocol.records import Run

log = logging.getLogger("arena")


@checking
async def tournament(
    file: PathLike,
    *,
    game: "GivenGame | None" = None,
    games: Count | None = None,
    format: Text | None = None,
    seats: Count | None = None,
    rounds: Count | None = None,
    challengers: Sequence[str] | None = None,
    pairing: PairingName | None = None,
    luck_adjust: Switch = None,
    clock: ClockText = None,
    move_time: Seconds | None = None,
    margin: Margin | None = None,
    resign: Rule = None,
    draw: Rule = None,
    max_moves: Count | None = None,
    bots: Mapping[str, GivenBot] | None = None,
    csv: PathLike | None = None,
    fresh: Switch = False,
    isolate: Switch = None,
    seed: Seed = None,
    **shared: Unpack[SharedKeywords],
) -> TournamentResult:
    """Play the matches of a file or a folder of bots that are still missing, and rank its bots.

    ``bots`` are further entrants by name, and may be classes. The other keywords are the flags of
    ``arena tournament``.
    """
    settings, progress = read_shared(shared)
    is_text = isinstance(game, str | os.PathLike)
    keys = {
        "game": game and (str(game) if is_text else GAME_CLASS),
        "games": games,
        "format": format,
        "seats": seats,
        "rounds": rounds,
        "challengers": challengers,
        "pairing": pairing,
        "luck_adjust": luck_adjust,
        "clock": clock,
        "move_time": move_time,
        "margin": margin,
        "resign": resign,
        "draw": draw,
        "max_moves": max_moves,
    }
    flags = {key: value for key, value in keys.items() if value is not None}
    plan = read_plan(
        Path(file), isolate=isolate, added=bots, flags=flags, game_class=None if is_text else game
    )
    seed = plan.seed if seed is None else str(seed)
    if csv:
        check_writable(Path(csv))
    state = TournamentState(isolate, settings.timeout, list(bots or ()), {}, flags, str(Path.cwd()))
    async with settings.open() as client:
        earlier = None if fresh else await _find_earlier(client, plan, seed, settings)
        result = await _play(client, settings, progress, plan, seed, earlier, state)
    if csv:
        write_file(Path(csv), as_csv(result))
    return result


async def _find_earlier(
    client: Client, plan: TournamentPlan, seed: str | None, settings: RunSettings
) -> Detail | None:
    """Return the newest tournament of this file that had the same terms."""
    differences: list[str] = []
    for stored in await client.runs(limit=100_000):
        if stored.kind != "tournament":
            continue
        if stored.status == "running" and stored.title == plan.name:
            log.warning("Warning: tournament %d has the same name, and still runs.", stored.id)
            continue
        detail = await client.run(stored.id)
        if str(plan.path) not in (detail.recipe or {}).values():  # It may be of any other form.
            continue
        recipe = _recipe_of(detail)
        if recipe.file != str(plan.path):
            continue
        changed = recipe.terms.changes(plan.terms()) + ["seed"] * (seed not in (None, recipe.seed))
        if settings.sandbox and not recipe.sandbox:  # Its bots could have read their cards.
            changed.append("sandbox")
        if not changed:
            log.warning("Going on with tournament %d. --fresh would start anew.", stored.id)
            return detail
        differences = differences or changed
    if differences:
        changes = " and ".join(differences)
        log.warning("This is a new tournament, since there is a change of %s.", changes)
    return None


def _recipe_of(detail: Detail) -> TournamentRecipe:
    check_format(detail.recipe, FORMAT, "tournament")
    return read_recipe(detail.recipe, TournamentRecipe)


async def _resume(job: Resumption) -> TournamentResult:
    run, recipe, state = job.detail.run, _recipe_of(job.detail), state_of(job.detail)
    if job.games is not None:
        raise ArenaError(
            "--games extends a match or a tuning run. A tournament's file sets its own."
        )
    if state.added:
        raise ArenaError(
            f"a program added {', '.join(state.added)} to tournament {run.id}. "
            "Call arena.tournament again with the same bots, and it plays what is missing."
        )
    if state.flags.get("game") == GAME_CLASS:
        raise ArenaError(
            f"the game of tournament {run.id} was given as a class. "
            "Call arena.tournament again with it, and it plays what is missing."
        )
    state.timeout = job.settings.timeout or state.timeout
    plan = read_plan(
        Path(recipe.file), isolate=state.isolate, flags=state.flags, typed_in=Path(state.typed_in)
    )
    if changed := recipe.terms.changes(plan.terms()):
        raise ArenaError(
            f"{plan.path} has a change of {' and '.join(changed)} since tournament "
            f"{run.id} began. Undo it, or start a new one with `arena tournament`."
        )
    return await _play(job.client, job.settings, job.progress, plan, None, job.detail, state)


async def _play(
    client: Client,
    settings: RunSettings,
    progress: OnProgress,
    plan: TournamentPlan,
    seed: str | None,
    earlier: Detail | None,
    state: TournamentState,
) -> TournamentResult:
    record = TournamentRecord(plan)
    if earlier:
        recipe = _recipe_of(earlier)
        settings = replace(settings, sandbox=settings.sandbox or recipe.sandbox)
        # Withdrawn bots get another chance once the tournament has ended, and not before.
        withdrawals = {} if earlier.run.status == "finished" else state_of(earlier).withdrawn
        await record.load(client, earlier.run.id, withdrawals)
        for name in sorted(record.changed):
            log.warning("%s has changed, so its matches are played again.", name)
    else:
        recipe = TournamentRecipe(
            format=FORMAT,
            file=str(plan.path),
            cwd=str(plan.path.parent),
            terms=plan.terms(),
            seed=match_seed(seed),
            isolate=state.isolate,
            timeout=state.timeout,
            luck_terms="all",
            flags=state.flags,
            typed_in=state.typed_in,
            sandbox=settings.sandbox,
        )
    stored = msgspec.to_builtins(recipe)

    def result_of(run: Run) -> TournamentResult:
        return read_tournament(Detail(0, run, recipe=stored), settings)

    def tell(done: int, planned: int, run: Run) -> None:
        result = result_of(run)
        note = f"{len(result.matches)}/{result.planned_matches} matches"
        progress(Progress(done, planned, note, result))

    game = plugins.make_game(plan.game)
    for warning in of_dealing(game, plan.game.name, plan.pairing, plan.sets):
        log.warning("Warning: %s", warning)  # The summary has it too, but only after some games.
    timeout = state.timeout or plan.timeout or settings.watchdog
    async with settings.launcher(client, plan.game, plan.path.parent, plan.referee) as launcher:
        scheduler = TournamentScheduler(
            client,
            launcher,
            record,
            seed=recipe.seed,
            luck_terms=recipe.luck_terms,
            timeout=timeout,
        )
        await scheduler.admit()
        opened = await client.open_run(
            "tournament",
            title=plan.name,
            game=plugins.public_spec(plan.game, game),
            recipe=stored,
            resume=earlier.run.id if earlier else None,
        )
        result = result_of(await scheduler.play(opened.run, state, tell))
    if not result.matches:
        reasons = "".join(f"\n  {row.withdrawn}" for row in result.standings if row.withdrawn)
        raise ArenaError(f"no match could be played: too few bots are left.{reasons}")
    return result


KIND = RunKind(read_tournament, _resume, grows=True)
