"""Answering the requests of one scheduler or spectator."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from msgspec.structs import replace

from arena.host.access import Holder
from arena.host.core.ledger import MatchLedger
from arena.host.limits import check_depth
from arena.host.scheduling import play_match
from arena.host.state import ArenaState
from arena.plugins import make_game, public_spec
from protocol import messages as m
from protocol.errors import ArenaError, EntrantRefused
from protocol.records import Run
from protocol.transport import encode

log = logging.getLogger("arena")
Send = Callable[[bytes], Awaitable[None]]


@dataclass
class OpenRequest:
    request: m.Request
    task: asyncio.Task[None]
    match: MatchLedger | None = None
    """The one that it schedules, once that is set up."""
    cancelled: bool = False

    def cancel(self) -> None:
        self.cancelled = True
        if self.match:
            self.match.stop()


class ClientSession:
    """A client's open requests, matches, runs and invitations. They all end when it goes."""

    def __init__(self, arena: ArenaState, holder: Holder, send: Send) -> None:
        self._arena, self._send_frame = arena, send
        self._holder, self._role = holder, holder.role
        self._registry, self._store = arena.registry, arena.registry.store
        self._open: dict[int, OpenRequest] = {}
        self._runs: dict[int, Run] = {}
        self._invitations: list[str] = []

    async def receive(self, request: m.Request) -> None:
        """Begin to answer a request, without waiting for those before it."""
        ref, limits = request.ref, self._arena.limits
        limit = limits.requests if self._role == "scheduler" else limits.spectator_requests
        if self._role != "scheduler" and not isinstance(request, m.Query):
            await self._send(m.Error("only a scheduler may ask for that.", ref))
        elif isinstance(request, m.Cancel):
            if ref in self._open:
                self._open[ref].cancel()
        elif isinstance(request, m.Submit):
            if ref in self._open and (match := self._open[ref].match):
                self._submit(match, request)
        elif ref in self._open:
            raise ArenaError(f"ref {ref} is already in use.")
        elif len(self._open) >= limit:
            await self._send(m.Error(f"a client may have {limit} requests open at once.", ref))
        else:
            self._open[ref] = OpenRequest(request, asyncio.create_task(self._answer(request)))

    async def close(self) -> None:
        """Stop this client's matches, keeping their finished sets, and close its runs."""
        for each in self._open.values():
            each.cancel()
            if isinstance(each.request, m.Watch | m.Probe):  # Only these are safe to drop midway.
                each.task.cancel()
        await asyncio.gather(*(each.task for each in self._open.values()), return_exceptions=True)
        for run in self._runs.values():
            await self._registry.end(run)
        for token in self._invitations:
            self._arena.roster.revoke(token)

    def _submit(self, match: MatchLedger, request: m.Submit) -> None:
        match.delegated |= request.take_over
        for record in request.sets:
            match.submit(record)
        if request.counted and self._arena.served:  # It would store them without a look.
            match.fail("a served arena takes sets only as records.")
        for sets in request.counted:
            match.submit_counted(sets)
        if request.error is not None:
            message, _, details = request.error.partition("\n")
            match.fail(message, request.culprit, details=details)

    async def _send(self, reply: m.Reply) -> None:
        await self._send_frame(encode(reply))

    async def _answer(self, request: m.Request) -> None:
        reply: m.Reply | None
        try:
            reply = await self._handle(request)
        except EntrantRefused as error:
            reply = m.Error(str(error), request.ref, error.culprit)
        except ArenaError as error:
            reply = m.Error(str(error), request.ref)
        except Exception as error:
            log.exception("a request failed")
            reply = m.Error(f"the arena failed with {type(error).__name__}: {error}", request.ref)
        try:
            if reply:
                await self._send(reply)
        finally:
            del self._open[request.ref]

    async def _handle(self, request: m.Request) -> m.Reply | None:
        arena, call, ref = self._arena, self._registry.call, request.ref
        match request:
            case m.Watch():
                async for frame in arena.feed.frames(ref):
                    await self._send_frame(frame)
            case m.ListBots(name=name):
                return m.Bots(ref, [bot for bot in arena.roster.bots() if name in (None, bot.name)])
            case m.ListRuns(parent=parent, limit=limit):
                return m.Runs(ref, await call(self._store.runs, parent, limit))
            case m.GetRun(run=run_id):
                detail = await call(self._store.detail, run_id)
                detail.ref = ref
                if self._role != "scheduler":
                    return m.Detail(ref, detail.run)
                if await self._is_anothers(detail.run):  # No export may replace what it reads.
                    return m.Detail(ref, detail.run, inputs=(detail.recipe or {}).get("inputs", []))
                return detail
            case m.GetSets(run=run_id, first=first, limit=limit):
                await self._check_unsealed(await call(self._store.run, run_id))
                return m.Sets(ref, await call(self._store.sets, run_id, first, limit))
            case m.GetSteps(run=run_id, first=first):
                return m.Steps(ref, await call(self._store.steps, run_id, first))
            case m.GetSubmissions() | m.Upload():
                raise ArenaError("only an entrant submits, with a token of the role bot.")
            case m.Schedule():
                self._check_open(request.parent)
                if request.resume is not None:  # Its seed is its parent's secret too.
                    self._check_open((await call(self._store.run, request.resume)).parent)
                check_depth([request.recipe, request.match.game.options])
                begun = partial(self._begun, ref)
                await play_match(arena, request, self._holder.name, self._send, begun)
            case m.Invite(name=name):
                if len(self._invitations) >= arena.limits.invitations:
                    raise ArenaError(f"a client may hold {arena.limits.invitations} invitations.")
                reserved = arena.access.bot_names
                name, token = arena.roster.invite(name, request.grace, reserved, copy=request.copy)
                self._invitations.append(token)
                return m.Invited(ref, name, token)
            case m.Dismiss(token=token) if token in self._invitations:
                self._invitations.remove(token)
                arena.roster.revoke(token)
            case m.Probe(turns=turns):
                if len(turns) > arena.limits.probe_turns:
                    raise ArenaError(f"a probe may hold {arena.limits.probe_turns} turns.")
                check_depth([[turn.view, turn.options] for turn in turns])
                return m.Probed(ref, await arena.driver.probe(request))
            case m.OpenRun():
                return await self._open_run(request)
            case m.SaveRun():
                return await self._save_run(request)
            case m.DeleteRuns(runs=run_ids):
                for run_id in run_ids:
                    if not self._holder.may_delete(await call(self._store.run, run_id)):
                        raise ArenaError(
                            f"run {run_id} is another scheduler's. The arena's operator can "
                            "delete it from the store, with --db."
                        )
                return m.Runs(ref, await self._registry.delete(run_ids))
        return None

    def _begun(self, ref: int, match: MatchLedger) -> None:
        self._open[ref].match = match
        if self._open[ref].cancelled:
            match.stop()

    async def _open_run(self, request: m.OpenRun) -> m.Detail:
        check_depth([request.recipe, request.game and request.game.options])
        if request.kind == "match":
            raise ArenaError("a match is begun with schedule.")
        if len(self._runs) >= self._arena.limits.requests:
            raise ArenaError(f"a client may have {self._arena.limits.requests} runs open at once.")
        if request.resume is None:
            if game := request.game:
                with suppress(ArenaError):  # The scheduler may know a game that we do not.
                    game = public_spec(game, await asyncio.to_thread(make_game, game))
            run = Run(0, request.kind, request.title, "running", time.time(), {}, game)
            run.scheduler = self._holder.name
            await self._registry.begin(run, None, request.recipe)
            detail = m.Detail(request.ref, run, recipe=request.recipe)
        else:
            stored = await self._registry.call(self._store.run, request.resume)
            if stored.kind != request.kind:
                raise ArenaError(f"run {stored.id} is a {stored.kind}, not a {request.kind}.")
            detail = await self._registry.resume(request.resume, None, request.recipe)
            detail.ref = request.ref
        self._runs[detail.run.id] = detail.run
        return detail

    async def _save_run(self, request: m.SaveRun) -> m.Detail:
        self._check_open(request.run)
        check_depth([request.summary, request.step, request.state])
        run = self._runs[request.run]
        saved = replace(run, summary=request.summary, status=request.status, error=request.error)
        await self._registry.call(self._store.save, saved, (), request.step, request.state)
        run.summary, run.status, run.error = saved.summary, saved.status, saved.error
        if run.status != "running":
            await self._registry.end(self._runs.pop(run.id))
        return m.Detail(request.ref, run)

    def _check_open(self, run_id: int | None) -> None:
        if run_id is not None and run_id not in self._runs:
            raise ArenaError(f"run {run_id} is not open on this connection.")

    async def _is_anothers(self, run: Run) -> bool:
        """Return whether a run, or the run that it is part of, is going on for another client."""
        own = any(each.match and each.match.run.id == run.id for each in self._open.values())
        if run.status == "running" and not own and run.id not in self._runs:
            return True
        return await self._parent_is_anothers(run)

    async def _parent_is_anothers(self, run: Run) -> bool:
        if run.parent is None:
            return False
        return await self._is_anothers(await self._registry.call(self._store.run, run.parent))

    async def _check_unsealed(self, run: Run) -> None:
        if run.game and await self._parent_is_anothers(run) and make_game(run.game).hidden:
            if (await self._registry.call(self._store.run, run.parent)).summary.get("league"):
                return  # No two of its matches share a deal.
            raise ArenaError(
                f"other matches of run {run.parent} use the same deals, "
                "so its cards are shown only when it is over."
            )
