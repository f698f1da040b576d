"""An entrant's own page, and what they send from it."""

import asyncio
from dataclasses import replace
from typing import IO

from aiohttp import web

from arena.files.bundles import MAX_MEGABYTES, read_zip
from arena.reports.submissions import submissions_report
from arena.web.visit import Visit
from protocol.errors import ArenaError


async def own_page(visit: Visit) -> web.Response:
    report = submissions_report(await visit.client.submissions())
    tables = [replace(x, title="Submissions", rows=x.rows[::-1]) for x in report.tables]
    page = replace(report, title="Your bot", verdict=visit.client.entrant or "", tables=tables)
    return visit.show(page, "upload", runs=await visit.client.runs())


async def upload(visit: Visit) -> web.Response:
    """Pass the files of a form on to the arena. The form takes a little room of its own."""
    try:
        form = await visit.request.clone(client_max_size=(MAX_MEGABYTES + 1) * 2**20).post()
        sent = {x.filename: x.file for x in form.values() if isinstance(x, web.FileField)}
        await visit.client.upload(await asyncio.to_thread(_bundle, dict(sent)))
    except (ArenaError, web.HTTPRequestEntityTooLarge) as error:
        why = error if isinstance(error, ArenaError) else f"it is over {MAX_MEGABYTES} MB."
        return visit.notice(400, f"It was not accepted: {why}", "upload")
    return visit.redirect("mine")


def _bundle(sent: dict[str, IO[bytes]]) -> dict[str, bytes]:
    """Return the files as ``arena submit`` would send them."""
    for name, file in sent.items() if len(sent) == 1 else ():
        if name.lower().endswith(".zip"):
            return read_zip(file)
        if name.lower().endswith(".py"):
            return {"bot.py": file.read()}
    return {name: file.read() for name, file in sent.items()}
