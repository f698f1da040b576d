"""What each page holds. Links are relative to the first page, whose address may be a secret."""

import asyncio
import hashlib
import re
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import TypeVar
from urllib.parse import urlencode

from arena.host.entrants.censor import Censor
from arena.reports.document import Grid, Paragraph, Report
from arena.reports.listing import runs_grid
from arena.reports.match import judged
from arena.reports.tournament import versions_grid
from arena.reports.words import count, with_interval
from arena.runs.match.highlights import MAX_LEGS, highlights_of
from arena.runs.publishing import short_page
from arena.runs.settings import RunSettings
from arena.runs.stored import headline_of, result_of
from arena.sources.games import find_game
from arena.web.history import Histories
from arena.web.readers import Reader
from protocol.client import Client
from protocol.errors import ArenaError
from protocol.paths import without_folders
from protocol.records import MatchSummary, Run
from protocol.summaries import summary_of
from protocol.tournaments import TournamentSummary

T = TypeVar("T")
ROWS = 30
MAX_RUNS = 100_000


@dataclass
class Page:
    """A report, and what only a served page has."""

    report: Report
    form: str = ""
    """The macro of ``forms.html`` that it begins with."""
    links: dict[str, str] = field(default_factory=dict)
    """Where to go from here, by label."""
    run: Run | None = None
    is_live: bool = True
    texts: Sequence[Paragraph] = ()
    """Errors and logs, each after its title."""


@dataclass
class Visit:
    """One reader's request for a page."""

    reader: Reader
    client: Client
    path: str
    query: Mapping[str, str]
    histories: Histories
    links: dict[str, str] = field(default_factory=dict)

    @property
    def number(self) -> int:
        """Which page of a long list is wanted, from 1."""
        text = self.query.get("page", "")
        return max(int(text), 1) if text.isdecimal() and len(text) < 9 else 1

    def part(self, items: Sequence[T], size: int = ROWS) -> slice:
        """Return the wanted part of a list, and link to the parts beside it."""
        start = (self.number - 1) * size
        for label, by, exists in ("‹ Previous", -1, start), ("Next ›", 1, items[start + size :]):
            if exists:
                query = urlencode({**self.query, "page": self.number + by})
                self.links[label] = f"{self.path}?{query}"
        return slice(start, start + size)

    def shown(self, runs: list[Run]) -> list[Run]:
        """The public gets the standings, as an entrant would who has no bot in them."""
        if self.reader.role != "public":
            return runs
        summaries = ((run, summary_of(run, TournamentSummary)) for run in runs)
        return [Censor("").tournament(run, summary) for run, summary in summaries if summary]

    def table(self, runs: list[Run]) -> list[Grid]:
        """Return a part of a list of runs, with the live ones first."""
        runs = sorted(runs, key=lambda run: run.status != "running")
        runs, settings = runs[self.part(runs)], RunSettings(arena=self.reader.url)
        grid = runs_grid([(run, headline_of(run, settings)) for run in runs])
        order = itemgetter(0, 4, 2, 3, 5, 6, 1)  # The bots come first, since they are the link.
        rows, links = list(map(order, grid.rows)), [f"runs/{run.id}" for run in runs]
        return [Grid(order(grid.headers), rows, "r", title="", links=links)] if runs else []


async def runs_page(visit: Visit) -> Page:
    words = visit.query.get("q", "").casefold().split()

    def is_found(run: Run) -> bool:
        facts = [run.id, run.kind, run.game_title, run.status, run.title]
        text = " ".join(map(str, [*facts, *_names(run)])).casefold()
        return all(word in text for word in words)

    runs = visit.shown(await visit.client.runs(limit=MAX_RUNS))
    runs = list(filter(is_found, runs)) if words else runs
    live = sum(run.status == "running" for run in runs)
    verdict = count(len(runs), "run") + " found" * bool(words) + f", {live:,} live" * bool(live)
    return Page(Report("Runs", "", verdict, tables=visit.table(runs)), "search", visit.links)


async def run_page(visit: Visit, run: int) -> Page:
    detail = await visit.client.run(run)
    if not (shown := visit.shown([detail.run])):
        raise ArenaError("only the standings are open to everyone.")
    detail.run = stored = shown[0]
    try:
        result = result_of(detail, RunSettings(arena=visit.reader.url))
        report = short_page(result, detail, show_seed=False)
    except (ArenaError, ArithmeticError, LookupError):  # Any scheduler may write a summary.
        verdict = "It is starting." if stored.status == "running" else "It has no result to show."
        return Page(Report(stored.title, f"Run {run}: {stored.kind}, {stored.status}", verdict))
    page = Page(report, links=visit.links, run=stored)
    if report.tables and stored.kind != "tuning" and visit.reader.role != "public":
        first, names = report.tables[0], set(report.names)
        named = [next((cell for cell in row if cell in names), None) for row in first.rows]
        if stored.parent:  # A league's matches name versions.
            named = [name and re.sub(r"@\d+$", "", name) for name in named]
        report.tables[0] = replace(first, links=[name and bot_link(name) for name in named])
    if stored.parent:
        page.links[f"Part of run {stored.parent}"] = f"runs/{stored.parent}"
    if stored.kind == "match" and stored.summary.get("sets"):
        page.form = "choose_set"
    sees_games = visit.reader.role in ("scheduler", "spectator")
    if stored.kind == "match" or (sees_games and not stored.summary.get("league")):
        more = visit.histories.latest(visit.reader, stored)
        for grid in more.tables:
            links = [None if x is None else f"runs/{run}/set?number={x}" for x in grid.examples]
            report.tables.append(replace(grid, links=links))
        report.notes += more.notes
        report.charts += more.charts
    if stored.kind == "tournament" and visit.reader.role != "public":
        page.links["Its matches"] = f"runs/{run}/matches"
    return page


async def matches_page(visit: Visit, run: int) -> Page:
    whole = (await visit.client.run(run)).run
    limit = min(visit.number * ROWS + 1, MAX_RUNS)
    tables = visit.table(await visit.client.runs(parent=run, limit=limit))
    report = Report(whole.title, "", f"The matches of run {run}", tables=tables)
    return Page(report, links={"Standings": f"runs/{run}"} | visit.links)


async def set_page(visit: Visit, run: int) -> Page:
    stored, text = (await visit.client.run(run)).run, visit.query.get("number", "0")
    found, sets = highlights_of(stored), stored.summary["sets"]
    if not (text.isdecimal() and len(text) < 16 and (number := int(text)) < sets):
        raise ArenaError(f"match {run} has {count(sets, 'set')}, numbered from 0.")
    report = Report(stored.title, "", f"Set {number:,} of match {run}", names=_names(stored))
    async for record in visit.client.sets(run, first=number, limit=1):
        legs = visit.part(record.legs, MAX_LEGS)
        with suppress(ArenaError):  # Without its rules, a game is shown as text.
            find_game(found.game)
        report.replays = await asyncio.to_thread(found.replay, "", record, legs.start)
    links = {"The match": f"runs/{run}"}
    for label, other in ("‹ Previous set", number - 1), ("Next set ›", number + 1):
        links |= {label: f"runs/{run}/set?number={other}"} if 0 <= other < sets else {}
    return Page(report, "choose_set", links | visit.links, stored, is_live=False)


async def bot_page(visit: Visit) -> Page:
    everything, wanted = await visit.client.runs(limit=MAX_RUNS), visit.query.get("name", "")
    known = {name for run in everything for name in _names(run)}
    if not (name := next((each for each in known if wanted in (each, _digest(each))), None)):
        raise ArenaError(f"no run here has a bot called {wanted!r}.")
    runs = [run for run in everything if name in _names(run)]
    report = Report("Bot", f"It has played in {count(len(runs), 'run')}.", name, names=[name])
    rows, links = [], []
    for run in runs[visit.part(runs)]:
        when = time.strftime("%Y-%m-%d %H:%M", time.localtime(run.created))
        rows.append([str(run.id), run.title, when, *_entry(run, name, report)])
        links.append(f"runs/{run.id}")
        report.names = list({*report.names, *_names(run)})
    headers = ["id", "run", "when", "version", "result", "games", "forfeits"]
    report.tables.append(Grid(headers, rows, "rlllrr", title="Results", links=links))
    return Page(report, links=visit.links)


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


def bot_link(name: str) -> str:
    return "bot?" + urlencode({"name": name if without_folders(name) == name else _digest(name)})


def _digest(name: str) -> str:
    """Stands in an address for a name that would show the user's folders."""
    return hashlib.sha256(name.encode()).hexdigest()[:16]
