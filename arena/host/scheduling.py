"""The life of a scheduled match: it is checked, stored, played and reported."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable
from contextlib import ExitStack

import msgspec

from arena.conditions.pairing import check_match, secret_seed
from arena.games.base import Game
from arena.host.core.ledger import MatchLedger
from arena.host.core.lineup import Lineup
from arena.host.core.rules_faults import describe
from arena.host.live import LiveMatch
from arena.host.resuming import resumed_specs
from arena.host.state import ArenaState
from arena.plugins import make_game, public_spec
from protocol import messages as m
from protocol.counted import CountedSets
from protocol.errors import ArenaError
from protocol.packed_sets import records_of
from protocol.records import MatchSpec, Run, SetRecord, SetScore

log = logging.getLogger("arena")


async def play_match(
    arena: ArenaState,
    request: m.Schedule,
    scheduler: str,
    send: Callable[[m.Reply], Awaitable[None]],
    begun: Callable[[MatchLedger], None],
) -> None:
    """Check, play and record a match, telling its scheduler all along."""
    registry = arena.registry
    if len(arena.matches) >= arena.limits.matches:
        raise ArenaError(f"this arena runs at most {arena.limits.matches} matches at once.")
    spec, changed = request.match, None
    if request.resume is not None:
        stored = await registry.call(registry.store.detail, request.resume)
        spec, changed = resumed_specs(stored, spec)
    elif spec.seed is None:
        spec.seed = secret_seed()
    game = await asyncio.to_thread(_ready_game, arena, spec)
    lineup = None if request.delegated else Lineup(spec, game, arena.roster)

    if request.resume is not None:
        run = (await registry.resume(request.resume, changed, request.recipe)).run
    else:
        title = " v ".join(entrant.label or entrant.bot for entrant in spec.bots)
        shown = public_spec(spec.game, game)
        run = Run(
            0, "match", title, "running", time.time(), {}, shown, request.parent, clock=spec.clock
        )
        run.scheduler = scheduler
    ledger = MatchLedger(run, spec, game, arena.limits, delegated=request.delegated)
    match = LiveMatch(ledger, registry)

    async def publish(scores: list[SetScore], sets: list[SetRecord | CountedSets]) -> None:
        if match.runner:
            arena.driver.sets_stored(match.runner)
        if scores:
            records = records_of(sets) if request.records else []
            await send(m.Scores(request.ref, scores, run, records))

    arena.matches.append(match)
    try:
        if request.resume is not None:
            await match.restore()
        elif request.keep:
            await registry.begin(run, spec, request.recipe)
        begun(ledger)
        echo = msgspec.structs.replace(spec, trials=[])
        detail = m.Detail(request.ref, run, echo, first_missing=ledger.next_number)
        with ExitStack() as stack:
            if lineup and ledger.running:
                match.runner = stack.enter_context(arena.driver.playing(ledger, lineup))
            await send(detail)
            await match.record(publish)
    finally:
        ledger.stop()
        arena.matches.remove(match)
        await registry.end(run)
    error = run.error and _with_details(arena, run.error, ledger.details, own=request.delegated)
    await send(m.Ended(request.ref, msgspec.structs.replace(run, error=error)))


def _with_details(arena: ArenaState, message: str, details: str, *, own: bool = False) -> str:
    """Return an error for the scheduler.

    A served arena shows the details only to its operator, unless they are the scheduler's ``own``.
    """
    if not details:
        return message
    if own or not arena.served:
        return f"{message}\n{details}"
    log.warning("A match failed: %s\n%s", message, details)
    return f"{message}\nThe arena's own output has the details."


def _ready_game(arena: ArenaState, spec: MatchSpec) -> Game:
    try:
        game = make_game(spec.game)
        check_match(spec, game)
        game.prepare()
        if spec.luck_adjust:
            game.prepare_luck()
    except ArenaError:
        raise
    except Exception as error:
        raise ArenaError(_with_details(arena, *describe(spec.game.name, error))) from None
    return game
