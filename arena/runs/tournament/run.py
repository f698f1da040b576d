"""Beginning a tournament, or going on with one."""

import logging
import secrets
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Unpack

import msgspec

from arena import plugins
from arena.cache import cache_dir
from arena.conditions.keywords import PathLike, checking
from arena.files.inputs import note_inputs
from arena.files.writing import check_writable, write_file
from arena.formats.standings import as_csv
from arena.processes.launcher import distinct_labels
from arena.runs.keywords import TournamentKeywords
from arena.runs.plan import GAME_CLASS
from arena.runs.result import Progress
from arena.runs.settings import RunSettings
from arena.runs.sitting import Sitting, begin
from arena.runs.stored import RunKind
from arena.runs.tournament.file import read_tournament_file
from arena.runs.tournament.plan import Tournament, TournamentPlan, TournamentState
from arena.runs.tournament.record import TournamentRecord
from arena.runs.tournament.result import TournamentResult, read_tournament
from arena.runs.tournament.scheduler import TournamentScheduler
from arena.sources.parsing import NAMED, parse_bot
from arena.sources.spec import GivenBot
from arena.sources.version import digest_of
from arena.stats.caveats import of_dealing
from arena.stats.openings import opening_numbers
from arena.store.migrations import digests_1
from protocol.errors import ArenaError
from protocol.messages import Detail
from protocol.records import Run

log = logging.getLogger("arena")

SANDBOX_KEYS = ("sandbox", "sandbox_memory", "sandbox_processes")


@checking
async def tournament(
    file: PathLike | None = None,
    *,
    bots: Mapping[str, GivenBot] | Sequence[GivenBot] = {},
    **keywords: Unpack[TournamentKeywords],
) -> TournamentResult:
    """Play the matches of a file or a folder of bots that are still missing, and rank its bots.

    ``bots`` are further entrants, or the only ones, and may be classes. Without a file, ``name``
    says which tournament to go on with. The other keywords are the flags of ``arena tournament``.
    """
    csv, fresh = keywords.pop("csv", None), keywords.pop("fresh", None)
    if csv:
        check_writable(Path(csv))
    game = keywords.get("game")
    game_class = game if callable(game) else None
    flags = {**keywords, "game": GAME_CLASS if game_class else game and str(game)}
    if not isinstance(bots, Mapping):
        given = [bots] if isinstance(bots, str) else bots
        bots = dict(zip(distinct_labels([_label(bot) for bot in given]), given))
    path = None if file is None else Path(file)
    read = partial(read_tournament_file, path, dict(flags), added=bots, game_class=game_class)
    now = read()
    flags |= {key: now.keywords[key] for key in SANDBOX_KEYS if key in now.keywords}
    plan = TournamentPlan.begin(
        "", [], flags, file=str(now.path), draw=now.format, match=now.match, added=list(bots)
    )
    async with begin(plan, [], now.keywords) as sitting:
        with nullcontext() if fresh else only_sitting(now, sitting.settings):
            if not fresh:
                await _find_earlier(sitting, now)
            result = await _play(sitting, now, read)
    if csv:
        write_file(Path(csv), as_csv(result))
    return result


def _label(bot: GivenBot) -> str:
    is_text = isinstance(bot, str) and not NAMED.fullmatch(bot)
    return str(bot) if is_text else parse_bot(bot).label


@contextmanager
def only_sitting(now: Tournament, settings: RunSettings) -> Iterator[None]:
    """Refuse to run a tournament twice at once, which would begin a second in the first's place."""
    from filelock import FileLock, Timeout

    key = digest_of([], [str(now.path), settings.arena or str(settings.store_path.resolve())])
    try:
        held = FileLock(cache_dir() / "tournaments" / f"{key}.lock").acquire(timeout=0)
    except Timeout:
        raise ArenaError(f"{now.name} is running already. `arena watch` shows it.") from None
    with held:
        yield


async def _find_earlier(sitting: Sitting[TournamentPlan], now: Tournament) -> None:
    """Have a sitting go on with the newest tournament of its file that had the same terms."""
    differences: list[str] = []
    for stored in await sitting.client.runs(limit=100_000):
        if stored.kind != "tournament" or stored.status == "running":
            continue
        detail = await sitting.client.run(stored.id)
        if (detail.recipe or {}).get("file") != str(now.path):
            continue
        plan = TournamentPlan.read(detail.recipe)
        changed = _changes(plan, now)
        changed += ["seed"] * ("seed" in now.keywords and now.match.seed != plan.match.seed)
        sandbox = RunSettings.of(plan.keywords).sandbox
        if sitting.settings.sandbox and not sandbox:  # Its bots could have read their cards.
            changed.append("sandbox")
        if not changed:
            log.warning("Going on with tournament %d. --fresh would start anew.", stored.id)
            sitting.earlier, sitting.plan.match = detail, plan.match
            sitting.plan.copies = plan.copies
            sitting.plan.defaults = plan.defaults
            if not sitting.settings.sandbox and now.keywords.get("sandbox") is None:
                sitting.plan.keywords |= {key: plan.keywords.get(key) for key in SANDBOX_KEYS}
                sitting.settings = replace(sitting.settings, sandbox=sandbox)
            return
        differences = differences or changed
    if differences:
        changes = " and ".join(differences)
        log.warning("This is a new tournament, since there is a change of %s.", changes)


def _changes(plan: TournamentPlan, now: Tournament) -> list[str]:
    options, referee = plan.match.game.options, now.referee
    former = referee and digests_1.referee_version(referee.text, referee.version.files)
    if referee and options.get("version") == former:
        options["version"] = referee.version.digest
    return plan.changes(now)


async def _resume(sitting: Sitting[TournamentPlan], games: int | None) -> TournamentResult:
    plan, again = sitting.plan, "Call arena.tournament again with {}, and it plays what is missing."
    if games is not None and plan.draw != "league":
        raise ArenaError(
            "--games extends a match, a league or a tuning run. A tournament's file sets its own."
        )
    if plan.added:
        raise ArenaError(
            f"a program added {', '.join(plan.added)} to tournament {sitting.resumes}. "
            + again.format("the same bots")
        )
    if plan.keywords.get("game") == GAME_CLASS:
        raise ArenaError(
            f"the game of tournament {sitting.resumes} was given as a class. " + again.format("it")
        )
    plan.keywords["timeout"] = sitting.settings.timeout
    plan.keywords |= {"games": games} if games else {}
    path, typed_in = Path(plan.file), Path(plan.cwd)
    read = partial(read_tournament_file, path, plan.keywords, typed_in=typed_in, pinned=plan.pinned)
    now = read()
    if changed := _changes(plan, now):
        raise ArenaError(
            f"{now.path} has a change of {' and '.join(changed)} since tournament "
            f"{sitting.resumes} began. Undo it, or start a new one with `arena tournament`."
        )
    with only_sitting(now, sitting.settings):
        return await _play(sitting, now, read)


async def _play(
    sitting: Sitting[TournamentPlan], now: Tournament, read: Callable[[], Tournament]
) -> TournamentResult:
    settings = replace(sitting.settings, private=[now.path] if now.path.is_file() else [])
    client = sitting.client
    match, record = sitting.plan.match, TournamentRecord(now)
    match.timeout, game = now.match.timeout, plugins.make_game(match.game)
    record.openings = opening_numbers(game, match, range(match.sets))
    await sitting.identify(sitting.plan.as_begun(entry.bot) for entry in now.entries.values())
    note_inputs(file for entry in now.entries.values() for file in entry.bot.version.files)
    if now.format == "league":
        sitting.plan.sizes = list(now.sizes)
        sitting.plan.copies = sitting.plan.copies or secrets.token_hex(8)
    elif earlier := sitting.earlier:
        # Withdrawn bots get another chance once the tournament has ended, and not before.
        state = earlier.state if earlier.run.status != "finished" else None
        await record.load(
            client, earlier.run.id, msgspec.convert(state or {}, TournamentState).withdrawn
        )
        for name in sorted(record.changed):
            log.warning("%s has changed, or may have, so its matches are played again.", name)
    sitting.plan.pinned = {x.bot.typed: x.bot.text for x in now.entries.values() if x.bot.commit}
    recipe = sitting.recipe()

    def tell(done: int, planned: int, run: Run) -> None:
        result = read_tournament(Detail(0, run, recipe=recipe), settings)
        note = f"{result.played_matches}/{result.planned_matches} matches"
        note = result.headline() if result.league else note
        settings.progress(Progress(done, planned, note, result))

    for warning in of_dealing(game, match.game.title, match.pairing):
        log.warning("Warning: %s", warning)  # The summary has it too, but only after some games.
    async with settings.executing(
        client, match.game, now.path.parent, now.referee, resumes=bool(sitting.earlier)
    ) as execution:
        if now.format == "league":
            # It imports scipy, which other formats need not wait for.
            from arena.runs.tournament.league.scheduler import LeagueScheduler

            opened = await sitting.open_run("tournament", now.name, match.game)
            league = LeagueScheduler(execution, sitting.plan, now, opened, tell)
            run = await league.play(read if now.keywords.get("follow") else None)
        else:
            scheduler = TournamentScheduler(execution, record, match)
            await scheduler.admit()
            opened = await sitting.open_run("tournament", now.name, match.game)
            run = await scheduler.play(opened.run, tell)
    result = read_tournament(Detail(0, run, recipe=recipe), settings)
    if not result.matches:
        reasons = "".join(f"\n  {row.withdrawn}" for row in result.standings if row.withdrawn)
        raise ArenaError(f"no match could be played: too few bots are left.{reasons}")
    return result


KIND = RunKind(TournamentPlan, read_tournament, _resume, grows=True)
