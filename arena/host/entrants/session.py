"""Answering an entrant, who sees the standings, and beyond them only what is their own."""

import asyncio
import math
import re
import time
from os.path import isdir, realpath

from arena.host.access import Holder
from arena.host.entrants.censor import Censor
from arena.host.session import ClientSession, Send
from arena.host.state import ArenaState
from arena.plugins import make_game
from protocol import messages as m
from protocol.errors import ArenaError
from protocol.paths import without_folders
from protocol.records import Json, Run
from protocol.summaries import summary_of
from protocol.tournaments import LeagueVersion, Submission, TournamentSummary

POLL_SECONDS = 1.5
"""The league may be another process's, so only the store tells of it."""
ENTERING_SECONDS = 20.0
PAGE_SETS = 50


class EntrantSession(ClientSession):
    def __init__(self, arena: ArenaState, holder: Holder, send: Send) -> None:
        super().__init__(arena, holder, send)
        assert arena.submissions
        self._folder, self._name, self._censor = arena.submissions, holder.name, Censor(holder.name)

    async def _handle(self, request: m.Request) -> m.Reply | None:
        ref, call, store = request.ref, self._registry.call, self._store
        match request:
            case m.Watch():
                while True:
                    await self._send(m.Feed(ref, await call(self._visible, None), [], []))
                    await asyncio.sleep(POLL_SECONDS)
            case m.ListRuns(parent=parent, limit=limit):
                return m.Runs(ref, (await call(self._visible, parent))[:limit])
            case m.GetRun(run=run_id):
                return m.Detail(ref, await call(self._find, run_id))
            case m.GetSets(run=run_id, first=first, limit=limit):
                run = await call(self._find, run_id)
                if not (sets := await call(store.sets, run_id, first, min(limit, PAGE_SETS))):
                    return m.Sets(ref, [])
                assert run.game
                game = await asyncio.to_thread(make_game, run.game)
                return m.Sets(ref, await asyncio.to_thread(self._censor.sets, game, run, sets))
            case m.GetSteps():
                return m.Steps(ref, [])
            case m.Upload(files=files):
                async with self._folder.locks[self._name]:
                    while await call(self._is_being_entered):
                        await asyncio.sleep(POLL_SECONDS)
                    await asyncio.to_thread(self._folder.add, self._name, files)
                return m.Submissions(ref, await call(self._submissions))
            case m.GetSubmissions():
                return m.Submissions(ref, await call(self._submissions))
        return m.Bots(ref, [])

    def _is_being_entered(self) -> bool:
        """Return whether a league is about to enter the last submission, unless it is replaced."""
        since = time.time() - ENTERING_SECONDS
        if not any(x.state == "waiting" and x.received > since for x in self._submissions()[-1:]):
            return False
        runs = self._store.runs(None, -1)
        return any(run.status == "running" and run.summary.get("league") for run in runs)

    def _submissions(self) -> list[Submission]:
        folder, name = self._folder, self._name
        found = folder.of(name)
        versions, state = self._league_of({each.digest for each in found})
        # Whatever came after the one that the league last took is untried, though it may know it.
        seen = state.get("seen", {}).get(name)
        taken = max((each.number for each in found if each.digest == seen), default=math.inf)
        for each in found:
            if each.digest in versions and each.number <= taken:
                at, version = versions[each.digest]
                error = state.get("private", {}).get(str(at), "")
                each.state, each.label = version.state, version.label
                each.error = without_folders(re.sub(r"\nFull log: .*", "", error))
            elif each is not found[-1]:
                each.state = "replaced"
        for each in [x for x in found if x.state == "playing"][-1:] + found[-1:]:
            each.log = without_folders(folder.log(name, each.digest))
        return found

    def _league_of(self, digests: set[str]) -> tuple[dict[str, tuple[int, LeagueVersion]], Json]:
        """Return the entrant's versions in the folder's running or newest league, and its state.

        A league that was begun from a file is known only by having one of their submissions.
        """
        for run in sorted(self._store.runs(None, -1), key=lambda run: run.status != "running"):
            if (summary := summary_of(run, TournamentSummary)) and summary.league:
                versions = enumerate(summary.league.versions)
                own = {x.digest: (at, x) for at, x in versions if x.name == self._name}
                detail = self._store.detail(run.id)
                is_folder = isdir(source := str((detail.recipe or {}).get("file")))  # noqa: PTH112
                if (
                    realpath(source) == realpath(self._folder.path)
                    if is_folder
                    else digests & own.keys()
                ):
                    return own, detail.state or {}
        return {}, {}

    def _visible(self, parent: int | None) -> list[Run]:
        """Other formats play each deal in many matches, so only a league's matches are shown."""
        censor, names, shown = self._censor, self._arena.access.bot_names, []
        if parent is not None:
            runs = self._store.runs(parent, -1) if self._find(parent).summary.get("league") else []
            return [censor.match(run) for run in runs if censor.places(run)]
        for run in self._store.runs(None, -1):
            summary = summary_of(run, TournamentSummary)
            if summary and any(row.name in names for row in summary.standings):
                shown.append(censor.tournament(run, summary))
        return shown

    def _find(self, run_id: int | None) -> Run:
        run, whole = None if run_id is None else self._store.run(run_id), self._visible(None)
        for each in whole:
            if run is None or run.id == each.id:
                return each
            if run.parent == each.id and each.summary.get("league") and self._censor.places(run):
                return self._censor.match(run)
        raise ArenaError(
            "an entrant's token shows standings, and that entrant's own matches in a league. "
            + (f"Run {run.id} is neither." if run else "There are none yet.")
        )
