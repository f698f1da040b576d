"""Trial searches, which find the ways in which an engine would spoil a test."""

import asyncio
import math
import time
from contextlib import suppress

from arena.bridges.uci.engine import MOVED, READY, Engine
from arena.bridges.uci.search import read_report, search_note
from protocol.errors import ArenaError

POSITION = "position startpos moves e2e4 e7e5 g1f3 b8c6 f1b5 a7a6 b5a4 g8f6 h2h3 h7h6"
LOPSIDED = "position fen r1b2rk1/p4p1p/2p2p2/2P5/1P6/2N2N2/P4PPP/3R1RK1 w - - 0 20"
"""The sides differ in material, pawns and shelter, so most weights bear on its score."""
ENDING = "position fen 8/5pk1/3r2p1/p6p/P1R4P/4N1P1/5PK1/3b4 w - - 0 40"
DEPTH = 4
NODES = 2000
RUNAWAY = 300_000
"""Engines look at the count only now and then, but none that honours it goes this far over."""
NODES_ALIKE = 0.1
"""A table that is kept saves far more. Glaurung's very first search differs by about 1%."""
PATIENCE = 5.0
ADVICE = "Limit it with depth=N or a clock"


async def nodes_quirk(engine: Engine, limit: int = NODES) -> str | None:
    """Return what is wrong with the engine's ``go nodes``, as words to follow its name."""
    limit = min(limit, NODES)
    await engine.new_game()
    engine.go(POSITION, f" nodes {limit}", None)
    nodes, line = 0, ""
    with suppress(TimeoutError):
        async with asyncio.timeout(PATIENCE):
            await engine.lines.receive_until(READY)
            while nodes < RUNAWAY and not line.startswith(MOVED):
                line = await engine.lines.receive()
                nodes = max(nodes, read_report(line).get("nodes", 0))
    answered = line.startswith(MOVED)
    if not answered:
        engine.lines.send("stop")
    if nodes >= RUNAWAY or not (answered or 0 < nodes <= limit):  # Or else it is only slow.
        seen = f"it went on past {nodes:,}" if nodes else f"it did not move in {PATIENCE:g} s"
        quirk = f"ignores nodes: asked for {limit:,}, {seen}. {ADVICE}."
    elif answered and 0 < nodes < limit / 50:
        quirk = f"ignores nodes: asked for {limit:,}, it moved after {nodes}. {ADVICE}."
    else:
        quirk = None
    if not answered:
        with suppress(TimeoutError):
            await asyncio.wait_for(engine.lines.receive_until(MOVED), PATIENCE)
    return quirk


async def trial_score(engine: Engine) -> int | None:
    """Return the score of a shallow search in a new game, which shows the weights in use."""
    await engine.new_game()
    return search_note(await engine.search(LOPSIDED, " depth 2", PATIENCE)).get("score")


async def fingerprint(engine: Engine) -> dict[str, int] | None:
    """Return the moves, scores and node counts of some searches, which almost any patch changes."""
    results = {}
    for position in ("position startpos", POSITION, LOPSIDED, ENDING):
        await engine.new_game()
        began = time.monotonic()
        said = await engine.search(position, f" depth {2 * DEPTH}", PATIENCE)
        note = search_note(said)
        if time.monotonic() - began >= PATIENCE or "nodes" not in note:
            return None
        results[f"{position} {said[-1].split()[:2]} {note.get('score')}"] = note["nodes"]
    return results


async def memory_quirk(engine: Engine) -> str | None:
    """Return what is wrong, if the same search in a new game does not come out the same."""
    results, counts = [], []
    for _ in range(2):
        await engine.new_game()
        began = time.monotonic()
        try:
            async with asyncio.timeout(2 * PATIENCE):
                said = await engine.search(POSITION, f" depth {DEPTH}", PATIENCE)
        except TimeoutError:
            raise ArenaError(
                f"it hangs: it answered neither 'go depth {DEPTH}' nor 'stop'."
            ) from None
        if time.monotonic() - began >= PATIENCE:
            return f"ignores depth, or is slow: it searched to depth {DEPTH} until told to stop."
        note = search_note(said)
        results.append((said[-1], note.get("score")))
        counts.append(note.get("nodes", 0))
    if results[0] == results[1] and math.isclose(*counts, rel_tol=NODES_ALIKE):
        return None
    return "does not repeat a search after ucinewgame: it is random, or keeps tables between games."
