"""An entrant's own page, and what they send from it."""

import asyncio
from collections.abc import Mapping
from dataclasses import replace
from typing import IO

from aiohttp import web

from arena.files.bundles import MAX_MEGABYTES, read_zip
from arena.reports.submissions import submissions_report
from arena.web.pages import Page, Visit, bot_link
from arena.web.readers import Reader
from protocol.errors import ArenaError


async def own_page(visit: Visit) -> Page:
    submissions = await visit.client.submissions()
    report = submissions_report(submissions)
    report.title, report.verdict = "Your bot", visit.reader.name
    report.heading = "Send a Python file, all the files of a folder, or a zip."
    report.tables = [replace(x, title="Submissions", rows=x.rows[::-1]) for x in report.tables]
    page = Page(report, "upload", texts=report.rounds)
    report.rounds = []
    if any(each.label for each in submissions):
        page.links["Versions and forfeits"] = bot_link(visit.reader.name)
    for run in await visit.client.runs():
        if run.summary.get("league"):
            page.links[f"Your games in {run.title}"] = f"runs/{run.id}/matches"
    return page


async def upload(request: web.Request, reader: Reader) -> None:
    """Pass the files of a form on to the arena, or raise its refusal."""
    try:  # The form takes a little room of its own.
        form = await request.clone(client_max_size=(MAX_MEGABYTES + 1) * 2**20).post()
    except web.HTTPRequestEntityTooLarge:
        raise ArenaError(f"it is too large: the limit is {MAX_MEGABYTES} MB.") from None
    sent = {x.filename: x.file for x in form.values() if isinstance(x, web.FileField)}
    files = await asyncio.to_thread(_bundle, sent)
    async with reader.connect() as client:
        await client.upload(files)


def _bundle(sent: Mapping[str, IO[bytes]]) -> dict[str, bytes]:
    """Return the files as ``arena submit`` would send them."""
    for name, file in sent.items() if len(sent) == 1 else ():
        if name.lower().endswith(".zip"):
            return read_zip(file)
        if name.lower().endswith(".py"):
            return {"bot.py": file.read()}
    return {name: file.read() for name, file in sent.items()}
