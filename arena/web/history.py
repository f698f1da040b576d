"""The parts of a run's page that take reading all its games. Other processes make them."""

import asyncio
import multiprocessing
import time
from collections.abc import Hashable
from contextlib import suppress
from multiprocessing.pool import AsyncResult

from arena.reports.document import Report
from arena.runs.match.explanation import rules_of
from arena.runs.match.highlights import find_highlights
from arena.runs.settings import RunSettings
from arena.runs.stored import result_of
from arena.web.readers import Reader
from protocol.client import connect
from protocol.messages import Detail
from protocol.records import Run

KEPT = 200
SHARE = 0.03
"""Of the time, for reading live runs again. Sending their games costs the arena too."""


class Histories:
    def __init__(self) -> None:
        self._pool = multiprocessing.get_context("spawn").Pool(2)  # One may be on a long match.
        self._asked: dict[Hashable, tuple[Run, AsyncResult[tuple[Report, float, float]]]] = {}
        self._made: dict[Hashable, tuple[Run, Report]] = {}
        self._rests_until = 0.0

    def latest(self, reader: Reader, run: Run) -> Report | None:
        """Return what there is so far, and have it brought up to date."""
        self._collect()
        key = reader.entrant, run.id, run.created
        was, report = self._made.get(key, (None, None))
        can_wait = was and run.status == "running" and time.monotonic() < self._rests_until
        if was != run and key not in self._asked and not can_wait:
            self._asked[key] = run, self._pool.apply_async(_make, (reader, run))
        return report

    def _collect(self) -> None:
        for key in [key for key, (_, job) in self._asked.items() if job.ready()]:
            run, job = self._asked.pop(key)
            report, began, ended = job.get()
            self._made = dict([*self._made.items(), (key, (run, report))][-KEPT:])
            if run.status == "running":
                self._rests_until = max(self._rests_until, ended) + (ended - began) / SHARE


def _make(reader: Reader, run: Run) -> tuple[Report, float, float]:
    """Return the parts, and when the work that would be done again began and ended."""
    with suppress(Exception):
        rules_of(run).prepare()
    page, began = Report(), time.monotonic()
    try:
        asyncio.run(_read(reader, run, page))
    except Exception as error:  # Any scheduler may have written the run.
        page.notes.append(f"Its games are not shown: {error}")
    page.replays = []  # Each set has a page of its own.
    return page, began, time.monotonic()


async def _read(reader: Reader, run: Run, page: Report) -> None:
    async with connect(reader.url, "spectator", token=reader.token) as client:
        detail = Detail(0, run)
        if run.kind != "match":
            await result_of(detail, RunSettings(arena=reader.url)).illustrate(client, detail, page)
            return
        is_whole = not reader.entrant and run.status != "failed"  # An entrant is told less.
        found = await find_highlights(client, detail, curves=is_whole)
        page.tables, page.charts = found.extremes(), found.charts()
        if is_whole:
            await found.explain(client, run, page)
