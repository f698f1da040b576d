"""Entering a league's new versions: each is frozen, built and tried before it plays."""

import asyncio
import logging
import threading
import time
from collections.abc import Awaitable, Callable, Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil

from arena.files.reading import read_lines
from arena.processes.building import built_copy
from arena.runs.tournament.entrants import CannotPlay, EntrantProcesses
from arena.runs.tournament.league.record import SEATED, LeagueRecord
from arena.runs.tournament.plan import Entry, Tournament, TournamentPlan
from arena.sources.freezing import frozen_folder, keep_frozen, read_frozen
from arena.sources.spec import ClassBot, RemoteBot
from arena.sources.version import SourceChanged, digest_of
from arena.tasks import running, together
from protocol.errors import ArenaError, printable, suggest
from protocol.tournaments import LeagueVersion
from protocol.transport import Disconnected

log = logging.getLogger("arena")

AT_ONCE = 4
LOOK_SECONDS = 1.0
RETIRE_FILE = "retire.txt"
"""In a folder of entrants, which has no other file to say it in."""


class Admission:
    def __init__(
        self, record: LeagueRecord, entrants: EntrantProcesses, plan: TournamentPlan
    ) -> None:
        self._record, self._entrants, self._plan = record, entrants, plan
        self._seen = record.state.seen
        self._turns = asyncio.Semaphore(AT_ONCE)

    async def begin(self) -> None:
        """Bring the league into line with its file or folder, as a sitting begins."""
        self._restore()
        now = self._record.plan
        waiting = [x for x in now.entries.values() if _digest(x) != self._seen.get(x.name)]
        for entry, tried in zip(waiting, await together(*map(self._try, waiting))):
            if isinstance(tried, str) and entry.stateless:  # The file is at fault.
                raise ArenaError(f"{now.path.name}: {tried}")
            if tried and (notice := self._enter(entry, tried)):
                log.warning("%s", notice)
        self._retire(now, self._seen.keys() - now.entries.keys())

    async def follow(
        self, read: Callable[[], Tournament], save: Callable[[], Awaitable[None]]
    ) -> None:
        """Keep entering what has stayed the same between two looks, and is not being written."""
        before, cost = self._seen.copy(), 0.0
        trying: dict[str, asyncio.Task[None]] = {}
        said = ""

        def look() -> tuple[Tournament, dict[str, str], float]:
            def is_from_elsewhere(notice: logging.LogRecord) -> bool:
                return notice.thread != thread

            began, thread = time.thread_time(), threading.get_ident()
            log.addFilter(is_from_elsewhere)  # Or each look would say what the folder leaves out.
            try:
                now = read()
            finally:
                log.removeFilter(is_from_elsewhere)
            if changed := self._plan.changes(now):
                raise ArenaError(f"a change of {' and '.join(changed)} would begin a new league.")
            for name, entry in self._record.plan.entries.items():
                if isinstance(entry.bot, ClassBot | RemoteBot) and name in now.entries:
                    now.entries[name] = entry  # It has no file to look at.
            found = {name: _digest(entry) for name, entry in now.entries.items()}
            return now, found, time.thread_time() - began

        async def admit(entry: Entry) -> None:
            if tried := await self._try(entry):
                notice = self._enter(entry, tried)
                await save()  # What is said to be entered must outlast a kill.
                log.warning("%s", notice or f"{entry.name} is entered.")

        try:
            while True:
                await asyncio.sleep(max(LOOK_SECONDS, 40 * cost))
                for name in [name for name, task in trying.items() if task.done()]:
                    trying.pop(name).result()
                try:
                    now, found, cost = await asyncio.to_thread(look)
                    gone = self._seen.keys() - found.keys() - before.keys()
                    is_changed, said = self._retire(now, gone), ""
                except ArenaError as error:
                    if said != (said := str(error)):
                        log.warning("The league plays on as it was: %s", error)
                    continue
                if is_changed:
                    await save()
                settled = dict((found.items() & before.items()) - self._seen.items())
                writing = await asyncio.to_thread(_files_being_written) if settled else set()
                for entry in map(now.entries.__getitem__, settled.keys() - trying.keys()):
                    if writing.isdisjoint(entry.bot.version.files):
                        trying[entry.name] = asyncio.create_task(admit(entry))
                before = found
        finally:
            async with running(*trying.values()):
                pass

    def _restore(self) -> None:
        """Find the frozen copies again. What has failed, or has no copy, is tried anew."""
        record, is_over = self._record, self._record.state.games >= self._record.total
        for bot, version in enumerate(record.versions):
            failed_in_play = version.state == "failed" and (version.forfeits or version.crashes)
            # Its return adds to the total only if that is the default, and has not counted it.
            if failed_in_play and is_over and (record.plan.keywords["games"] or version.games):
                continue  # With no games to fail in, it would displace a version that works.
            now = record.plan.entries.get(version.name)
            spec = read_frozen(self._folder(version.name, version.digest))
            if spec and version.state != "failed":
                is_alike = now and (not now.stateless or now.bot.target == spec.target)
                isolate = now.isolate if now and is_alike else record.game.hidden
                stateless = bool(now and now.stateless and is_alike)
                record.entries[bot] = Entry(version.name, spec, stateless, isolate)
            elif self._seen.get(version.name) == version.digest:
                self._seen[version.name] = ""
        record.set_state(set(record.bots(*SEATED)) - record.entries.keys(), "retired")

    def _retire(self, now: Tournament, gone: Collection[str]) -> bool:
        """Retire what the user names, and entrants that have gone. Return whether any was."""
        record, seated = self._record, self._record.bots(*SEATED)
        labels = {version.label: bot for bot, version in enumerate(record.versions)}
        listed = read_lines(file) if (file := now.path / RETIRE_FILE).is_file() else ()
        for label in [*now.retired, *(line for _, line in listed)]:
            if label not in labels:
                hint = suggest(label, labels)
                raise ArenaError(f"there is no version {printable(label)!r} to retire. {hint}")
            if labels[label] in seated:
                record.withdraw(labels[label])
        for name in gone:
            record.set_state(record.bots(*SEATED, name=name), "retired")
            del self._seen[name]
        return bool(gone) or seated != record.bots(*SEATED)

    async def _try(self, entry: Entry) -> Entry | str | None:
        """Return an entry that has started from a copy, or why not. None if it changed again."""
        if entry.fault:
            return entry.fault
        folder, context = self._folder(entry.name, _digest(entry)), self._entrants.launcher.context
        try:
            async with self._turns:
                if not (copy := read_frozen(folder)):
                    copy = await built_copy(entry.bot, folder, context.processes, context.sandbox)
                async with self._entrants.seated([tried := replace(entry, bot=copy)]):
                    keep_frozen(copy, folder)
            return tried
        except SourceChanged as error:
            log.warning("%s", error)
            return None
        except CannotPlay as failure:
            return failure.reasons[entry.name]
        except Disconnected:
            raise
        except ArenaError as error:
            return str(error)

    def _enter(self, entry: Entry, tried: Entry | str) -> str:
        """Record a version that has been tried, and return what the user should know of it."""
        record, digest = self._record, _digest(entry)
        own = {x.digest: bot for bot, x in enumerate(record.versions) if x.name == entry.name}
        if (bot := own.get(digest, len(record.versions))) == len(record.versions):
            record.versions.append(LeagueVersion(entry.name, len(own) + 1, digest, time.time()))
        version, self._seen[entry.name] = record.versions[bot], digest
        if isinstance(tried, str):
            record.withdraw(bot, tried)
            return f"{version.label} is not entered: {tried}"
        record.entries[bot] = tried
        record.play_on(bot)
        return f"{version.label} is entered." if own.keys() - {digest} else ""

    def _folder(self, name: str, digest: str) -> Path:
        return frozen_folder(self._plan.copies) / f"{digest}-{digest_of([], name)}"


def _digest(entry: Entry) -> str:
    return digest_of([], entry.fault) if entry.fault else entry.bot.version.digest


def _files_being_written() -> set[str]:
    """Only Linux tells how a file was opened."""
    found: set[str] = set()
    for process in psutil.process_iter() if psutil.LINUX else ():
        with suppress(psutil.Error):
            found |= {x.path for x in process.open_files() if getattr(x, "mode", "r") != "r"}
    return found
