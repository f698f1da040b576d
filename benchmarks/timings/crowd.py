"""200 bots, each its own process, playing at once; beside two that do the same work."""

import asyncio
import time

import psutil

from arena.cli.running import run
from arena.host.embedded import open_arena
from arena.processes.launcher import Launcher
from benchmarks.harness import scratch
from protocol.records import GameSpec, MatchSpec

GAME = GameSpec("leduc")
SETS = 20_000


async def play(bots: int) -> None:
    async with (
        open_arena(db=scratch() / "crowd.db") as client,
        Launcher(client, GAME, workers=1, patience=300) as launcher,
    ):
        # Isolating a single leg gives each a process of its own.
        players = await asyncio.gather(
            *(launcher.start("random", isolate=True) for _ in range(bots))
        )
        for player in players:
            player.entrant.isolated = []
        pairs = [[a.entrant, b.entrant] for a, b in zip(players[::2], players[1::2])]
        connected, began = len(await client.bots()), time.perf_counter()
        done = await asyncio.gather(
            *(client.play(MatchSpec(GAME, pair, SETS // len(pairs))) for pair in pairs)
        )
        seconds = time.perf_counter() - began
    summaries = [detail.run.summary for detail in done]
    print(
        f"{connected} bots in {len(done)} matches: "
        f"{sum(each['decisions'] for each in summaries) / seconds:,.0f} decisions/s, "
        f"{sum(bot['forfeits'] for each in summaries for bot in each['bots'])} forfeits, "
        f"the arena's memory {psutil.Process().memory_info().rss / 1e6:.0f} MB"
    )


if __name__ == "__main__":
    run(play(2))
    run(play(200))
