"""How soon each page is ready, and what 100 open pages cost a match.

The store has 2,000 runs and a match of a million hands. The pages and the match are those of one
``arena serve``, and the bots answer at once, so whatever the pages take shows.
"""

import asyncio
import multiprocessing
import random
import statistics
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import aiohttp
import click
import psutil

from arena.store.database import Store
from benchmarks.harness import arena, cpu_seconds, scratch
from benchmarks.timings.spectators import costs, running

POLL_SECONDS = 1.5
"""As the pages' script has it."""
LEDUC = Path(__file__).parents[2] / "examples/tournaments/leduc.toml"


def fill(hands: int, runs: int) -> dict[str, str]:
    """Return a page of each kind, by name."""
    large = arena("match", "holdem", "random", "raiser", "--games", hands, "--seed", 1)["id"]
    league = arena("tournament", LEDUC, "--format", "league", "--games", 2000)["id"]
    tuning = arena("tune", "leduc", LEDUC.parents[1] / "bots/bluffer.py", "--games", 4000)["id"]
    store = Store(scratch() / "arena.db")
    copy = store.run(large)
    for _ in range(runs - 3):
        store.create(copy, None, {})
    store.close()
    return {
        "the runs": "",
        "a search": "?q=holdem+raiser&page=60",
        "the large match": f"runs/{large}",
        "its last set": f"runs/{large}/set?number={hands // 2 - 1}",
        "a league": f"runs/{league}",
        "its matches": f"runs/{league}/matches",
        "a tuning run": f"runs/{tuning}",
        "a bot": "bot?name=raiser",
    }


async def time_pages(address: str, pages: dict[str, str]) -> None:
    async with aiohttp.ClientSession() as session:

        async def read(path: str) -> tuple[float, str]:
            await asyncio.sleep(0.3)
            began = time.perf_counter()
            reply = await session.get(address + path, raise_for_status=path != "none")
            text = await reply.text()
            return time.perf_counter() - began, text

        click.echo(f"{'starting the pages':20}{(await read('none'))[0]:.3f} s")
        for name, path in pages.items():
            began = time.perf_counter()
            first, *later = [(await read(path))[0] for _ in range(4)]
            click.echo(f"{name:20}{first:.3f} s at first, then at most {max(later):.3f} s")
            while "Reading the games" in (await read(path))[1]:
                pass
            if name in ("the large match", "a tuning run"):
                click.echo(f"  its curves came within {time.perf_counter() - began:.0f} s")


def _follow(addresses: list[str]) -> None:
    async def follow(address: str) -> None:
        await asyncio.sleep(random.uniform(0, POLL_SECONDS))
        async with aiohttp.ClientSession() as session:
            shown = '""'
            while True:
                async with session.get(address, headers={"If-None-Match": shown}) as reply:
                    await reply.read()
                    shown = reply.headers.get("ETag", shown)
                await asyncio.sleep(POLL_SECONDS)

    async def all_of_them() -> None:
        await asyncio.gather(*map(follow, addresses))

    asyncio.run(all_of_them())


@contextmanager
def open_pages(addresses: list[str]) -> Iterator[None]:
    process = multiprocessing.get_context("spawn").Process(target=_follow, args=[addresses])
    process.start()
    try:
        time.sleep(2 * POLL_SECONDS)
        yield
    finally:
        process.kill()
        process.join()


@click.command(help=__doc__)
@click.option("--hands", default=1_000_000, show_default=True)
@click.option("--runs", default=2000, show_default=True)
@click.option("--games", default=500_000, show_default=True, help="In each timed match.")
@click.option("--rounds", type=click.IntRange(2), default=6, show_default=True)
def main(hands: int, runs: int, games: int, rounds: int) -> None:
    pages = fill(hands, runs)
    with running("serve", "--port", 0, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        assert server.stdout
        url, address = (server.stdout.readline().split()[-1].decode() for _ in range(2))
        asyncio.run(time_pages(address, pages))
        match = ["match", "holdem", "caller", "caller", "--seed", 1, "--arena", url, "--games"]
        last = arena(*match, 1000)["id"]
        alone, watched, shares = [], [], []

        def speed() -> float:
            result = arena(*match, games)
            return float(result["decisions"] / result["seconds"])

        def used() -> float:
            return sum(map(cpu_seconds, psutil.Process(server.pid).children(recursive=True)))

        for _ in range(rounds):
            alone.append(speed())
            last += 2
            paths = [f"runs/{last}"] * 60 + [x for x in pages.values() if "set" not in x] * 6
            with open_pages([address + path for path in paths[:100]]):
                before, began = used(), time.perf_counter()
                watched.append(speed())
                shares.append((used() - before) / (time.perf_counter() - began))
    click.echo(f"alone: {statistics.median(alone):,.0f} decisions/s")
    click.echo(f"100 open pages, 60 of them of the match: {costs(watched, alone)}")
    click.echo(f"making them took {statistics.mean(shares):.0%} of a core")


if __name__ == "__main__":
    main()
