"""Writing a stored run out in another format."""

import logging
from typing import TextIO

from arena.formats.paramfile import values_text
from arena.formats.registry import WRITERS
from arena.formats.standings import as_csv
from arena.reports.page.html import as_html_page
from arena.reports.page.markdown import as_markdown
from arena.runs.publishing import short_page, whole_page
from arena.runs.settings import RunSettings
from arena.runs.stored import RunId, find_run, result_of
from arena.runs.tournament.result import read_tournament
from arena.sources.games import find_game
from protocol.errors import ArenaError
from protocol.records import Run
from protocol.summaries import summary_of
from protocol.tuning import TuningSummary

log = logging.getLogger("arena")


async def export_run(
    run: RunId, form: str, file: TextIO, settings: RunSettings, game: str | None = None
) -> None:
    """Write a match's games, a tournament's games or standings, or a tuning run's values."""
    async with settings.open(existing=True) as client:
        detail = await find_run(client, run)
        stored = detail.run
        if stored.kind == "tournament" and form == "csv":
            file.write(as_csv(read_tournament(detail, settings)))
            return
        if form in ("toml", "csv") and (tuning := summary_of(stored, TuningSummary)):
            file.write(values_text(tuning.file_values(), as_lines=form == "csv"))
            return
        if form == "toml":
            raise ArenaError(f"run {stored.id} is not a tuning run, so it has no values.")
        matches = [stored]
        if stored.kind == "tournament" and WRITERS[form].joins_matches:
            played = await read_tournament(detail, settings).match_names(client)
            matches = [(await client.run(each)).run for each in played]
        elif stored.kind != "match":
            parts = sorted(part.id for part in await client.runs(parent=stored.id, limit=10**5))
            hint = f" Its matches are from {parts[0]} to {parts[-1]}." if parts else ""
            raise ArenaError(f"run {stored.id} is not a match, so it has no games.{hint}")
        _load_rules(stored, game)
        for match in matches:
            writer = WRITERS[form](match, file)
            async for record in client.sets(match.id):
                if record.legs[0].seen and form != "jsonl":
                    raise ArenaError("only jsonl can hold games as one seat saw them.")
                writer.write(record)
            writer.finish()


async def export_page(
    run: RunId,
    form: str,
    file: TextIO,
    settings: RunSettings,
    game: str | None = None,
    *,
    show_seed: bool = False,
) -> None:
    """Write a run of any kind as a page of HTML, or in short as Markdown."""
    async with settings.open(existing=True) as client:
        detail = await find_run(client, run)
        result = result_of(detail, settings)
        if form == "markdown":
            file.write(as_markdown(short_page(result, detail, show_seed=show_seed)))
            return
        _load_rules(detail.run, game)
        file.write(as_html_page(await whole_page(client, result, detail, show_seed=show_seed)))


def _load_rules(stored: Run, game: str | None) -> None:
    if stored.game:
        try:
            find_game(stored.game, game)
        except ArenaError as error:  # The games are whole without their rules.
            log.warning("Warning: %s", error)
