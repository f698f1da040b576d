"""What each page holds."""

import asyncio
import hashlib
import re
from contextlib import suppress
from dataclasses import replace
from operator import itemgetter

from aiohttp.web import Response

from arena.host.entrants.censor import Censor
from arena.reports.document import Grid, Report
from arena.reports.listing import runs_grid
from arena.reports.match import judged
from arena.reports.tournament import versions_grid
from arena.reports.words import count, with_interval
from arena.runs.match.highlights import MAX_LEGS, highlights_of
from arena.runs.settings import RunSettings
from arena.runs.stored import headline_of, result_of
from arena.sources.games import find_game
from arena.web.visit import Visit
from protocol.errors import ArenaError
from protocol.messages import Detail
from protocol.paths import without_folders
from protocol.records import MatchSummary, Run
from protocol.summaries import summary_of
from protocol.tournaments import TournamentSummary

ROWS = 30
MAX_RUNS = 100_000


async def runs_page(visit: Visit) -> Response:
    runs = _shown(visit, await visit.client.runs(limit=MAX_RUNS))
    for word in (words := visit.request.query.get("q", "").casefold().split()[:ROWS]):
        runs = [run for run in runs if word in _searched(run)]
    live = sum(run.status == "running" for run in runs)
    verdict = count(len(runs), "run") + " found" * bool(words) + f", {live:,} live" * bool(live)
    return visit.show(Report("Arena", "", verdict, tables=_listed(visit, runs)), "search")


async def matches_page(visit: Visit) -> Response:
    whole, wanted = (await visit.client.run(visit.run)).run, visit.number("page", 1) * ROWS + 1
    tables = _listed(visit, await visit.client.runs(parent=whole.id, limit=min(wanted, MAX_RUNS)))
    return visit.show(Report(whole.title, "", "Matches", tables=tables), "matches")


async def run_page(visit: Visit) -> Response:
    reader, shown = visit.reader, _shown(visit, [(await visit.client.run(visit.run)).run])
    if not (reader and shown):
        raise ArenaError("only the standings are open to everyone.")
    (run,) = shown
    try:
        result = result_of(Detail(0, run), RunSettings(arena=reader.url))
    except ArenaError:
        return visit.show(Report(run.title, f"Run {run.id} is {run.status}.", "No result."), "")
    report = result.public(show_seed=False).report()
    if report.tables and run.kind != "tuning" and not reader.is_public:
        names = set(report.names)
        named = (next(filter(names.__contains__, row), "") for row in report.tables[0].rows)
        # A league's matches name versions.
        bots = (re.sub(r"@\d+$", "", name) if run.parent else name for name in named)
        links = [name and f"bot?id={_digest(name)}" for name in bots]
        report.tables[0] = replace(report.tables[0], links=links)
    more: Report | None = Report()
    if run.kind == "match" or not (reader.entrant or reader.is_public or run.summary.get("league")):
        more = visit.histories.latest(reader, run)
        more = more and without_folders(replace(more, names=report.names)).shortened()
        report.charts += more.charts if more else []
    return visit.show(report, "of_run", run=run, more=more)


async def set_page(visit: Visit) -> Response:
    run, number = (await visit.client.run(visit.run)).run, visit.number("number", 0)
    found = highlights_of(run)
    with suppress(ArenaError):  # Without its rules, a game is shown as text.
        find_game(found.game)
    async for record in visit.client.sets(run.id, first=number, limit=1):
        first = visit.part(len(record.legs), MAX_LEGS).start
        replays = await asyncio.to_thread(found.replay, "", record, first)
        report = Report(run.title, "", f"Set {record.number:,}", replays=replays, names=_names(run))
        return visit.show(report, "of_set", run=run, number=record.number)
    raise ArenaError(f"match {run.id} has {count(run.summary['sets'], 'set')}, numbered from 0.")


async def bot_page(visit: Visit) -> Response:
    runs, query = await visit.client.runs(limit=MAX_RUNS), visit.request.query
    known = {_digest(name): name for name in {name for run in runs for name in _names(run)}}
    if not (name := known.get(query.get("id") or _digest(query.get("name", "")))):
        raise ArenaError("no run here has that bot.")
    runs = [run for run in runs if name in _names(run)]
    report = Report("Bot", f"It has played in {count(len(runs), 'run')}.", name)
    runs = runs[visit.part(len(runs), ROWS)]
    report.names = list({each for run in runs for each in _names(run)})
    rows = [[str(run.id), run.title, *_entry(run, name, report)] for run in runs]
    headers, links = ["id", "run", "version", "result", "games", "forfeits"], _links(runs)
    report.tables.append(Grid(headers, rows, "rllrr", title="Results", links=links))
    return visit.show(report, "")


def _entry(run: Run, name: str, report: Report) -> list[str]:
    """Return a bot's version and result in a run. Its versions and faults go into the report."""
    if match := summary_of(run, MatchSummary):
        bot = next(bot for bot in match.bots if bot.name == name)
        if bot.first_forfeit:
            report.notes.append(f"Its first forfeit in run {run.id}: {bot.first_forfeit}")
        reasons = ", ".join(f"{times:,} {why}" for why, times in bot.forfeit_reasons.items())
        result = f"{with_interval(*judged(bot))} {match.unit}"
        return [(bot.commit or bot.version or "")[:8], result, f"{match.games:,}", reasons]
    if not (tournament := summary_of(run, TournamentSummary)):
        return [""] * 4
    row = next(row for row in tournament.standings if row.name == name)
    if tournament.league:
        own = [each for each in reversed(tournament.league.versions) if each.name == name]
        grid = versions_grid(tournament, own)
        report.tables.append(replace(grid, title=f"Versions in run {run.id}"))
        report.notes += [f"{each.label} failed: {each.error}" for each in own if each.error]
    place = f"place {row.rank} of {len(tournament.standings)}" if row.rank else row.note
    return [(row.commit or row.version or "")[:8], place, f"{row.games:,}", str(row.forfeits or "")]


def _names(run: Run) -> list[str]:
    """Return who plays in a run. This is quicker than reading each summary as its type."""
    rows = run.summary.get("bots" if run.kind == "match" else "standings")
    rows = rows if isinstance(rows, list) else []
    return [str(row.get("name")) for row in rows if isinstance(row, dict)]


def _shown(visit: Visit, runs: list[Run]) -> list[Run]:
    """The public gets the standings, as an entrant would who has no bot in them."""
    if visit.reader and not visit.reader.is_public:
        return runs
    summaries = ((run, summary_of(run, TournamentSummary)) for run in runs)
    return [Censor("").tournament(run, summary) for run, summary in summaries if summary]


def _listed(visit: Visit, runs: list[Run]) -> list[Grid]:
    """Return a part of a list of runs, with the live ones first."""
    runs = sorted(runs, key=lambda run: run.status != "running")[visit.part(len(runs), ROWS)]
    grid = runs_grid([(run, headline_of(run, RunSettings(arena=visit.client.url))) for run in runs])
    order = itemgetter(0, 4, 2, 3, 5, 6, 1)  # The bots come first, since they are the link.
    rows = list(map(order, grid.rows))
    return [Grid(order(grid.headers), rows, "r", title="", links=_links(runs))] if runs else []


def _links(runs: list[Run]) -> list[str]:
    return [f"runs/{run.id}" for run in runs]


def _searched(run: Run) -> str:
    facts = [run.id, run.kind, run.game_title, run.status, run.title, *_names(run)]
    return " ".join(map(str, facts)).casefold()


def _digest(name: str) -> str:
    """Stands for a name in a link, since a name may show the user's folders."""
    return hashlib.sha256(name.encode()).hexdigest()[:16]
