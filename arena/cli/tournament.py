"""``arena tournament``."""

from contextlib import chdir
from pathlib import Path
from typing import TYPE_CHECKING

import click

from arena import plugins
from arena.cli import flags
from arena.cli.kinds import RunKind
from arena.cli.output import progress_bar, warn, warn_of_repeats
from arena.cli.running import run
from arena.cli.standings import headline, report, summary_of
from arena.cli.venue import Venue
from arena.files.writing import check_writable, write_file
from arena.formats.standings import as_csv
from arena.pairing import secret_seed
from protocol.errors import ArenaError
from protocol.messages import Detail
from protocol.records import Json, Run
from protocol.tournaments import TournamentSummary

if TYPE_CHECKING:
    from arena.runs.tournament.plan import TournamentPlan
    from protocol.client import Client

FORMAT = 1
"""Of the stored recipe and state."""


@click.command()
@click.argument("file", type=flags.FILE)
@click.option("--csv", type=flags.FILE, help="Also write the standings and crosstable here.")
@click.option("--fresh", is_flag=True, help="Start anew, even if this file has been played before.")
@click.option(
    "--isolate/--no-isolate",
    default=None,
    help="Give each leg of a set its own bot processes.  [default: for bots not built in]",
)
@flags.seed
@flags.venue()
@flags.as_json
def tournament(
    file: Path,
    csv: Path | None,
    fresh: bool,
    isolate: bool | None,
    seed: str | None,
    venue: Venue,
    as_json: bool,
) -> None:
    """Play the tournament that a file describes, and rank its bots.

    Run again, it plays only the matches that are missing, such as those of a bot that has been
    added or edited. The least that FILE needs:

    \b
      game = "leduc"
      [bots]
      alice = "alice.py"
      bob = "exec:node bob.js"
    """
    from arena.runs.tournament.file import read_plan

    plan = read_plan(file, isolate=isolate)
    seed = plan.seed if seed is None else seed
    if csv:
        check_writable(csv)
    warn_of_repeats(plugins.make_game(plan.game).distinct_deals, plan.sets)

    async def play() -> Run:
        async with venue.open() as client:
            earlier = None if fresh else await _find_earlier(client, plan, seed)
            state = {"isolate": isolate, "timeout": venue.timeout}
            with chdir(plan.path.parent):
                return await _play(venue, client, plan, seed, earlier, state, as_json)

    finished = run(play())
    if csv:
        write_file(csv, as_csv(summary_of(finished)))


async def _find_earlier(
    client: "Client", plan: "TournamentPlan", seed: str | None
) -> Detail | None:
    """Return the newest tournament of this file that had the same terms."""
    differences: list[str] = []
    for stored in await client.runs(limit=100_000):
        if stored.kind != "tournament":
            continue
        detail = await client.run(stored.id)
        if stored.status == "running" and stored.title == plan.name:
            warn(f"Warning: tournament {stored.id} has the same name, and is still running.")
            continue
        recipe = detail.recipe or {}
        if recipe.get("file") == str(plan.path):
            changed = _changes(recipe, plan)
            if seed not in (None, recipe["seed"]):
                changed.append("seed")
            if not changed:
                warn(f"Going on with tournament {stored.id}. --fresh would start anew.")
                return detail
            differences = differences or changed
    if differences:
        warn(f"This is a new tournament, since there is a change of {' and '.join(differences)}.")
    return None


def _changes(recipe: Json, plan: "TournamentPlan") -> list[str]:
    if recipe["format"] > FORMAT:
        raise ArenaError("a newer release stored this tournament. Upgrade duplicate-arena.")
    return [key for key, value in plan.terms().items() if recipe["terms"][key] != value]


async def _resume(venue: Venue, client: "Client", detail: Detail, as_json: bool) -> None:
    from arena.runs.tournament.file import read_plan

    assert detail.recipe is not None
    recipe = detail.recipe
    state = {key: (detail.state or recipe)[key] for key in ("isolate", "timeout")}
    state["timeout"] = venue.timeout or state["timeout"]
    plan = read_plan(Path(recipe["file"]), isolate=state["isolate"])
    if changed := _changes(recipe, plan):
        raise ArenaError(
            f"{plan.path} has a change of {' and '.join(changed)} since tournament "
            f"{detail.run.id} began. Undo it, or start a new one with `arena tournament`."
        )
    await _play(venue, client, plan, recipe["seed"], detail, state, as_json)


async def _play(
    venue: Venue,
    client: "Client",
    plan: "TournamentPlan",
    seed: str | None,
    earlier: Detail | None,
    state: Json,
    as_json: bool,
) -> Run:
    from arena.runs.tournament.record import TournamentRecord
    from arena.runs.tournament.scheduler import TournamentScheduler

    record = TournamentRecord(plan)
    recipe = {"format": FORMAT, "file": str(plan.path), "cwd": str(plan.path.parent)}
    recipe |= {"terms": plan.terms(), "seed": secret_seed() if seed is None else seed, **state}
    if earlier and earlier.recipe:
        recipe = earlier.recipe
        # Withdrawn bots get another chance once the tournament has ended, and not before.
        retry = earlier.run.status == "finished"
        withdrawals = {} if retry else (earlier.state or {}).get("withdrawn", {})
        await record.load(client, earlier.run.id, withdrawals)
        for name in sorted(record.changed):
            warn(f"{name} has changed, so its matches are played again.")
    timeout = state["timeout"] or plan.timeout or venue.watchdog
    scheduler = None
    try:
        async with venue.launcher(client, plan.game) as launcher:
            scheduler = TournamentScheduler(
                client, launcher, record, seed=str(recipe["seed"]), timeout=timeout, warn=warn
            )
            await scheduler.admit()
            opened = await client.open_run(
                "tournament",
                title=plan.name,
                game=plugins.public_spec(plan.game, plugins.make_game(plan.game)),
                recipe=recipe,
                resume=earlier.run.id if earlier else None,
            )
            with progress_bar("games", hidden=venue.watch) as show:

                def progress(done: int, planned: int, summary: TournamentSummary) -> None:
                    show(done, planned, f"{len(summary.matches)}/{summary.planned_matches} matches")

                await scheduler.play(opened.run, state, progress)
    finally:
        if scheduler and scheduler.run and scheduler.run.status in ("finished", "stopped"):
            report(Detail(0, scheduler.run, recipe=recipe), as_json)
    assert scheduler.run is not None
    if not scheduler.run.summary["matches"]:
        raise ArenaError("no match could be played: too few bots are left.")
    return scheduler.run


KIND = RunKind(headline, report, _resume, grows=True)
