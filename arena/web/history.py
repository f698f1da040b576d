"""The parts of a run's page that take reading all its games. Other processes make them."""

import asyncio
import logging
import multiprocessing
import signal
import time
from collections.abc import Hashable
from multiprocessing.pool import Pool

from arena.reports.document import Report
from arena.runs.match.highlights import find_highlights
from arena.runs.publishing import add_illustrations
from arena.runs.settings import RunSettings
from arena.runs.stored import result_of
from arena.web.readers import Reader
from arena.web.renewal import Budget
from protocol.errors import ArenaError
from protocol.records import Run

log = logging.getLogger("arena")

PROCESSES = 2
"""So that one long match does not hold up every page."""
KEPT = 200
READING = "Reading the games, for the curves and tables that go here…"


class Histories:
    def __init__(self) -> None:
        self._pool: Pool | None = None
        self._made: dict[Hashable, tuple[Run, Report]] = {}
        self._asked: set[Hashable] = set()
        self._budget = Budget()

    def latest(self, reader: Reader, run: Run) -> Report:
        """Return what there is so far, and have it brought up to date."""
        key = reader.role, reader.name, run.id, run.created
        was, report = self._made.get(key) or (None, Report(notes=[READING]))
        can_wait = was and run.status == "running" and self._budget.is_spent
        if was != run and key not in self._asked and not can_wait:
            if self._pool is None:  # Ctrl-C is for their parent, which ends them.
                context, deaf = (
                    multiprocessing.get_context("spawn"),
                    (signal.SIGINT, signal.SIG_IGN),
                )
                self._pool = context.Pool(PROCESSES, signal.signal, deaf)
            loop = asyncio.get_running_loop()

            def keep(made: tuple[Report, float]) -> None:
                self._asked.discard(key)
                self._budget.spend(made[1] * (run.status == "running"))
                self._made = dict([*self._made.items(), (key, (run, made[0]))][-KEPT:])

            self._asked.add(key)
            self._pool.apply_async(
                _make, (reader, run.id), callback=lambda made: loop.call_soon_threadsafe(keep, made)
            )
        return report

    def close(self) -> None:
        if self._pool:
            self._pool.terminate()


def _make(reader: Reader, run: int) -> tuple[Report, float]:
    """Return the parts, and the seconds that they took."""
    page, began = Report(), time.monotonic()

    async def read() -> None:
        nonlocal began
        async with reader.connect() as client:
            detail = await client.run(run)
            result, began = result_of(detail, RunSettings(arena=reader.url)), time.monotonic()
            if detail.run.kind != "match":
                await add_illustrations(client, result, detail, page)
                return
            is_whole = reader.role != "entrant"  # Who is not told the others' moves.
            found = await find_highlights(client, detail, curves=is_whole)
            page.tables += found.extremes()
            if is_whole and detail.run.status != "failed":
                page.charts = found.charts()
                await found.explain(client, detail.run, page)

    try:
        asyncio.run(read())
    except ArenaError as error:
        page.notes.append(f"Its games are not shown: {error}")
    except Exception as error:  # Any scheduler may have written the run.
        log.warning("Warning: the page of run %d has no curves: %r", run, error)
    page.replays = []  # Each set has a page of its own.
    return page, time.monotonic() - began
