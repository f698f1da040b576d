"""A real league of 200 entrants: the share of its time that chooses and rates, and its memory.

The entrants are built-in bots that share their processes and answer at once, so the games are as
cheap as they can be, and the share is at its largest. It is a share of the CPU time of the league's
own process, without that of its bots.
"""

import os
import time
from collections import Counter
from collections.abc import Callable
from typing import Any

import click
import psutil

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # As the command does.

import arena
from arena.runs.tournament.league.scheduler import LeagueScheduler
from arena.runs.tournament.league.standings import LeagueStandings
from benchmarks.harness import scratch

spent: Counter[str] = Counter()


def timed(function: Callable[..., Any]) -> Callable[..., Any]:
    def call(*arguments: Any, **keywords: Any) -> Any:
        began, before = time.thread_time(), spent.total()
        try:
            return function(*arguments, **keywords)
        finally:
            inner = spent.total() - before
            spent[function.__name__] += time.thread_time() - began - inner

    return call


@click.command(help=__doc__)
@click.option("--bots", "count", default=200, show_default=True)
@click.option("--games", default=1_000_000, show_default=True)
def main(count: int, games: int) -> None:
    LeagueScheduler._choose = timed(LeagueScheduler._choose)  # type: ignore[method-assign]
    LeagueStandings.summary = timed(LeagueStandings.summary)  # type: ignore[method-assign]
    LeagueStandings.rate = timed(LeagueStandings.rate)  # type: ignore[method-assign]
    bots = {f"bot{n}": ("random", "raiser", "caller", "nash")[n % 4] for n in range(count)}
    megabytes: dict[int, float] = {}

    def note(progress: arena.Progress) -> None:
        megabytes[progress.done * 5 // games] = psutil.Process().memory_info().rss / 1e6

    store, began = scratch() / "arena.db", time.process_time()
    result = arena.tournament(
        bots=bots, game="leduc", format="league", games=games, seed=1, db=store, progress=note
    )
    seconds = time.process_time() - began
    print(f"{result.games:,} games in {result.played_matches:,} matches, {seconds:.0f} s of CPU")
    print(f"choosing tables and rating: {spent.total():.1f} s, or {spent.total() / seconds:.1%}")
    print(*(f"{name} {each:.1f} s" for name, each in spent.items()), sep=", ")
    print("MB by fifths of the games:", *(f"{each:.0f}" for each in megabytes.values()))
    print(f"the store: {store.stat().st_size / 1e6:.0f} MB")
    arena.delete(result.id, db=store)


if __name__ == "__main__":
    main()
